package dev.plait.testkit;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIOException;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.EOFException;
import java.io.IOException;
import java.util.HexFormat;
import org.junit.jupiter.api.Test;

class ScriptedPeerTest {
  private final SimulatedLink link = SimulatedLink.of(Link.UNCONSTRAINED, new SimulatedClock());
  private final ScriptedPeer<YamuxFrame> sender = ScriptedPeer.yamux(link.client());

  private static String hex(RawFrame frame) {
    return HexFormat.of().formatHex(frame.encode());
  }

  @Test
  void encodesAsTheSpecificationsSay() {
    assertThat(hex(YamuxFrame.windowUpdate(1, YamuxFrame.SYN, 0)))
        .isEqualTo("000100010000000100000000");
    assertThat(hex(YamuxFrame.data(0xFFFF_FFFFL, YamuxFrame.FIN, new byte[] {9})))
        .isEqualTo("00000004ffffffff0000000109");
    assertThat(hex(SmuxFrame.syn(1, 3))).isEqualTo("0100000003000000");
    assertThat(hex(SmuxFrame.update(3, 1, 65536))).isEqualTo("02040800030000000100000000000100");
  }

  @Test
  void refusesAValueThatItsFieldWouldTruncate() {
    assertThatIllegalArgumentException()
        .isThrownBy(() -> SmuxFrame.push(1, 3, new byte[65536]))
        .withMessageContaining("length 65536");
  }

  @Test
  void receivesFramesThatArriveAByteAtATime() throws IOException {
    ScriptedPeer<SmuxFrame> receiver = ScriptedPeer.smux(link.server());
    SmuxFrame update = SmuxFrame.update(3, (1L << 32) + 5, 0xFFFF_FFFFL);
    for (byte part : update.encode()) {
      assertThat(receiver.receiveAll()).isEmpty();
      sender.sendBytes(new byte[] {part});
    }
    SmuxFrame received = receiver.receive();
    assertThat(received).isEqualTo(update);
    assertThat(received.consumed()).isEqualTo(5);
    assertThat(received.window()).isEqualTo(0xFFFF_FFFFL);
  }

  @Test
  void skipsToTheFrameThatIsWanted() throws IOException {
    ScriptedPeer<YamuxFrame> receiver = ScriptedPeer.yamux(link.server());
    YamuxFrame large = YamuxFrame.data(1, YamuxFrame.SYN, new byte[100_000]);
    sender.send(YamuxFrame.ping(YamuxFrame.SYN, 7), large, YamuxFrame.goAway(1));
    assertThat(receiver.receive(frame -> frame.streamId() == 1))
        .isEqualTo(large)
        .hasToString("DATA+SYN version=0 stream=1 length=100000");
    assertThat(receiver.receiveAll()).containsExactly(YamuxFrame.goAway(1));
    assertThatIOException().isThrownBy(receiver::receive).withMessageContaining("not arrived");
  }

  @Test
  void aTruncatedFrameIsAnError() throws IOException {
    sender.sendBytes(new byte[5]);
    sender.close();
    assertThatThrownBy(ScriptedPeer.yamux(link.server())::receiveAll)
        .isInstanceOf(EOFException.class)
        .hasMessageContaining("5 bytes into a frame");
  }
}
