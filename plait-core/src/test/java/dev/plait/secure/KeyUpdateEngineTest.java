package dev.plait.secure;

import static dev.plait.secure.TestEngines.seal;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.plait.secure.internal.SpacesKeyUpdates;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HexFormat;
import java.util.List;
import javax.net.ssl.SSLEngine;
import javax.net.ssl.SSLException;
import org.junit.jupiter.api.Test;

class KeyUpdateEngineTest {
  private static final String UPDATE = "";
  private static final String SMUX_KEEP_ALIVE = "0103" + "0000" + "00000000";
  private static final String YAMUX_DATA = "00000000" + "00000005";

  private SSLEngine own;
  private SSLEngine peer;

  private void connect(long keyLimit) throws SSLException {
    TestEngines engines = TestEngines.connected(keyLimit, 1000);
    own = engines.own();
    peer = engines.peer();
  }

  private static ByteBuffer bytes(String hex) {
    return ByteBuffer.wrap(HexFormat.of().parseHex(hex));
  }

  /** Returns each record's data, in hexadecimal. */
  private static List<String> open(SSLEngine engine, ByteBuffer records) throws SSLException {
    List<String> opened = new ArrayList<>();
    byte[] data = new byte[20_000];
    while (records.hasRemaining()) {
      int count = engine.unwrap(records, ByteBuffer.wrap(data)).bytesProduced();
      opened.add(HexFormat.of().formatHex(data, 0, count));
    }
    return opened;
  }

  private void receive(String hex) throws SSLException {
    assertThat(open(own, seal(peer, bytes(hex)))).endsWith(hex);
  }

  private void receiveRequests(int count) throws SSLException {
    for (int i = 0; i < count; i++) {
      peer.beginHandshake();
    }
    open(own, seal(peer, bytes("")));
  }

  private List<String> send(String hex) throws SSLException {
    return open(peer, seal(own, bytes(hex)));
  }

  private static List<String> updates(int count, String... then) {
    List<String> records = new ArrayList<>(Collections.nCopies(count, UPDATE));
    records.addAll(List.of(then));
    return records;
  }

  @Test
  void asksOnceForEachHalfOfTheLimit() throws Exception {
    connect(8000);
    List<Integer> askedAfter = new ArrayList<>();
    for (int record = 1; record <= 12; record++) {
      receive("00".repeat(1000));
      for (String sent : send("")) {
        assertThat(sent).isEqualTo(UPDATE);
        askedAfter.add(record);
      }
    }
    assertThat(askedAfter).containsExactly(4, 8, 12);
  }

  @Test
  void goesOnReadingAfterItsOutputIsClosed() throws Exception {
    connect(100);
    own.closeOutbound();
    receive("00".repeat(1000));
    receive("01");
  }

  @Test
  void anEndThatNeverSpokeSpacesItsUpdatesInThePeersProtocol() throws Exception {
    connect(Long.MAX_VALUE);
    SpacesKeyUpdates.carriesFrames(own);
    receive(SMUX_KEEP_ALIVE);
    receiveRequests(16);
    List<String> twice = updates(8, SMUX_KEEP_ALIVE);
    twice.addAll(updates(8, SMUX_KEEP_ALIVE));
    assertThat(send("")).isEqualTo(twice);
  }

  @Test
  void spacesOnlyBetweenFrames() throws Exception {
    connect(Long.MAX_VALUE);
    SpacesKeyUpdates.carriesFrames(own);
    for (String part : List.of(YAMUX_DATA, "00000002", "aa")) {
      send(part);
      receiveRequests(8);
      assertThat(send("")).isEqualTo(updates(8));
    }
    send("bb");
    receiveRequests(8);
    assertThat(send("")).isEqualTo(updates(8, YAMUX_DATA + "00000000"));
  }

  @Test
  void underALowLimitTheBytesOfAnUnfinishedFramePartTheUpdates() throws Exception {
    connect(1 << 20);
    SpacesKeyUpdates.carriesFrames(own);
    assertThat(send("0102" + "0200" + "03000000" + "aa")).containsExactly("01");
    receiveRequests(8);
    assertThat(send("")).isEqualTo(updates(8, "02"));
    assertThat(send("bb")).containsExactly("0200" + "03000000" + "aabb");
  }

  @Test
  void addsNothingToAProgramsOwnBytes() throws Exception {
    connect(Long.MAX_VALUE);
    send(SMUX_KEEP_ALIVE);
    receiveRequests(20);
    assertThat(send("ff")).isEqualTo(updates(20, "ff"));
  }

  @Test
  void answersThatAreNotSentAreBounded() throws Exception {
    connect(Long.MAX_VALUE);
    assertThatThrownBy(() -> receiveRequests(50))
        .isInstanceOf(SSLException.class)
        .hasMessageContaining("does not read the answers");
  }

  @Test
  void readsTheLimitAsTheJdkDoes() {
    assertThat(KeyLimit.BYTES).isEqualTo(1L << 37);
    assertThat(KeyLimit.lowestIn("AES/GCM/NoPadding keyupdate 2^20,  Other KeyUpdate 5000"))
        .isEqualTo(5000);
    assertThat(KeyLimit.lowestIn("A KeyUpdate x, B KeyUpdate 0, C Other 1, D KeyUpdate 2^10"))
        .isEqualTo(1024);
    assertThat(KeyLimit.lowestIn("")).isEqualTo(Long.MAX_VALUE);
  }
}
