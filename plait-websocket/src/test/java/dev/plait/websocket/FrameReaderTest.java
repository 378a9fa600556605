package dev.plait.websocket;

import static dev.plait.websocket.Frames.BINARY;
import static dev.plait.websocket.Frames.CLOSE;
import static dev.plait.websocket.Frames.PING;
import static dev.plait.websocket.Frames.frame;
import static dev.plait.websocket.Frames.hex;
import static dev.plait.websocket.Frames.join;
import static dev.plait.websocket.Frames.noise;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowableOfType;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufUtil;
import io.netty.buffer.Unpooled;
import java.io.ByteArrayOutputStream;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class FrameReaderTest implements FrameReader.Listener {
  private final ByteArrayOutputStream payload = new ByteArrayOutputStream();
  private final List<Object> controls = new ArrayList<>();

  @Override
  public void payload(ByteBuf in, int index, int length) {
    payload.writeBytes(ByteBufUtil.getBytes(in, index, length));
  }

  @Override
  public void ping(byte[] bytes) {
    controls.add(new String(bytes, UTF_8));
  }

  @Override
  public void closed(Close close) {
    controls.add(close);
  }

  @ParameterizedTest
  @CsvSource({"true, 1", "true, 3", "true, 13", "true, 999999", "false, 1", "false, 999999"})
  void readsFragmentsAroundControlFramesCutAnywhere(boolean masked, int cut) throws Violation {
    byte[] wire =
        join(
            frame(0x02, masked, noise(125)),
            frame(PING, masked, "are you there".getBytes(UTF_8)),
            frame(0x00, masked, noise(0)),
            frame(0x8a, masked, noise(5)),
            frame(0x80, masked, noise(126)),
            frame(PING, masked, noise(0)),
            frame(BINARY, masked, noise(65535)),
            frame(BINARY, masked, noise(65536)),
            frame(CLOSE, masked, hex("0fa0 6279 65")),
            frame(BINARY, masked, noise(9)));
    FrameReader reader = new FrameReader(masked);

    for (int at = 0; at < wire.length; at += cut) {
      read(reader, Arrays.copyOfRange(wire, at, Math.min(wire.length, at + cut)));
    }

    assertThat(payload.toByteArray())
        .isEqualTo(join(noise(125), noise(126), noise(65535), noise(65536)));
    assertThat(controls).containsExactly("are you there", "", new Close(4000, "bye"));
  }

  @ParameterizedTest
  @CsvSource({"0000000001000000", "0000000100000002", "7fffffffffffffff"})
  void passesOnTheStartOfAFrameOfAnyLength(String length) throws Violation {
    FrameReader reader = new FrameReader(false);

    read(reader, hex("827f" + length + "010203"));

    assertThat(payload.toByteArray()).containsExactly(1, 2, 3);
    assertThat(reader.isMidMessage()).isTrue();
  }

  @Test
  void makesACloseReasonPlainText() throws Violation {
    byte[] reason = "né\r\n\u001b[2J\u202e".getBytes(UTF_8);

    read(new FrameReader(false), frame(CLOSE, false, join(hex("03f3"), reason)));

    assertThat(controls).containsExactly(new Close(1011, "né???[2J?"));
  }

  @ParameterizedTest
  @CsvSource({
    "8100, 1003, text message",
    "c200, 1002, reserved bits",
    "8280, 1002, a masked",
    "8300, 1002, unknown opcode 3",
    "8b00, 1002, unknown opcode 11",
    "8000, 1002, out of order",
    "0200 8200, 1002, out of order",
    "0900, 1002, control frame",
    "897e, 1002, control frame",
    "827e 007d, 1002, invalid length",
    "827f 000000000000ffff, 1002, invalid length",
    "827f 8000000000000000, 1002, invalid length",
    "8801 03, 1002, invalid code",
    "8802 03ed, 1002, invalid code",
    "8802 1388, 1002, invalid code",
    "8803 03e8 ff, 1007, not UTF-8"
  })
  void namesAViolationAndReadsNoFurther(String wire, int code, String words) throws Violation {
    FrameReader reader = new FrameReader(false);

    Violation violation = catchThrowableOfType(Violation.class, () -> read(reader, hex(wire)));
    read(reader, frame(BINARY, false, noise(4)));

    assertThat(violation).hasMessageContaining(words);
    assertThat(violation.closeCode).isEqualTo(code);
    assertThat(payload.size()).isZero();
  }

  private void read(FrameReader reader, byte[] bytes) throws Violation {
    reader.read(Unpooled.wrappedBuffer(bytes), this);
  }
}
