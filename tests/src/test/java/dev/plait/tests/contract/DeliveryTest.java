package dev.plait.tests.contract;

import static dev.plait.config.Protocol.SMUX1;
import static dev.plait.config.Protocol.SMUX2;
import static dev.plait.config.Protocol.YAMUX;
import static dev.plait.tests.contract.rig.Bytes.KIB;
import static dev.plait.tests.contract.rig.Bytes.MIB;
import static dev.plait.tests.contract.rig.Bytes.random;
import static dev.plait.tests.contract.rig.Bytes.text;
import static dev.plait.tests.contract.rig.Rig.causeOf;
import static java.time.Duration.ofMillis;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.plait.error.ConnectionLostException;
import dev.plait.error.SessionClosedException;
import dev.plait.error.StreamRefusedException;
import dev.plait.error.StreamResetException;
import dev.plait.error.UndeliveredException;
import dev.plait.error.WriteTimeoutException;
import dev.plait.testkit.YamuxFrame;
import dev.plait.tests.contract.rig.Await;
import dev.plait.tests.contract.rig.Call;
import dev.plait.tests.contract.rig.Frames;
import dev.plait.tests.contract.rig.OnEveryDriver;
import dev.plait.tests.contract.rig.Pair;
import dev.plait.tests.contract.rig.Rig;
import dev.plait.tests.contract.rig.Sockets;
import dev.plait.tests.contract.rig.Subject;
import dev.plait.tests.driver.TestStream;
import dev.plait.tests.driver.TestUpload;
import java.io.IOException;
import java.util.function.Consumer;
import org.junit.jupiter.api.extension.RegisterExtension;

/** How each driver tells a sender what became of its bytes. */
class DeliveryTest {
  private static final byte[] FILE = random(1, 100 * KIB);

  @RegisterExtension final Rig rig = new Rig();

  @OnEveryDriver({YAMUX, SMUX2})
  void deliveryIsConfirmedBeforeAndAfterTheStreamIsClosed(Subject subject) throws Exception {
    Pair pair = rig.connect(subject, Sockets.tcp(), subject.config());
    Pair.Streams streams = pair.stream();
    Call<byte[]> read = rig.call(streams.far()::readAll);

    streams.near().write(new byte[MIB]);
    streams.near().awaitDelivery();
    assertThat(pair.server().stats().payloadReceived()).isEqualTo(MIB);
    streams.near().write(text("!"));
    streams.near().close();
    streams.near().awaitDelivery();

    assertThat(pair.server().stats().payloadReceived()).isEqualTo(MIB + 1);
    assertThat(read.get()).hasSize(MIB + 1);
  }

  @OnEveryDriver({YAMUX, SMUX2})
  void aWaitForDeliveryFailsWithTheConnection(Subject subject) throws Exception {
    Rig.Scripted ends = rig.script(subject);
    TestStream stream = ends.session().open();
    stream.write(text("unheard"));
    Call<String> wait = rig.run(stream::awaitDelivery).blocked();

    ends.peer().close();

    assertThat(wait.failure()).isInstanceOf(ConnectionLostException.class);
  }

  @OnEveryDriver(SMUX1)
  void smux1SaysThatItConfirmsNothing(Subject subject) throws Exception {
    assertThatThrownBy(rig.script(subject).session().open()::awaitDelivery)
        .isInstanceOf(UnsupportedOperationException.class)
        .hasMessageContaining("smux 1 confirms nothing");
  }

  @OnEveryDriver(YAMUX)
  void aRefusalThatComesAfterTheStreamsCloseFailsTheSessionsClose(Subject subject)
      throws Exception {
    Rig.Scripted ends = refuseAClosedStream(subject, stream -> {});

    assertThat(close(ends).failure())
        .isInstanceOf(UndeliveredException.class)
        .hasMessageContaining("refused a stream");
  }

  @OnEveryDriver(YAMUX)
  void aRefusalThatAWaitForDeliveryHasReportedIsNotReportedAgain(Subject subject) throws Exception {
    Rig.Scripted ends =
        refuseAClosedStream(
            subject,
            stream ->
                assertThatThrownBy(stream::awaitDelivery)
                    .isInstanceOf(StreamRefusedException.class));

    close(ends).get();
  }

  private Rig.Scripted refuseAClosedStream(Subject subject, Consumer<TestStream> afterwards)
      throws IOException {
    Rig.Scripted ends = rig.script(subject);
    TestStream stream = ends.session().open();
    stream.write(text("turned away"));
    stream.close();
    ends.peer().receive(Frames::isFin);
    ends.peer().send(YamuxFrame.windowUpdate(stream.id(), YamuxFrame.RST, 0));
    Await.until("the refusal has come", () -> ends.session().stats().resetsReceived() == 1);
    afterwards.accept(stream);
    return ends;
  }

  private Call<String> close(Rig.Scripted ends) throws IOException {
    Call<String> close = rig.run(ends.session()::close);
    Frames.receiveAnswering(ends.peer());
    ends.peer().close();
    return close;
  }

  @OnEveryDriver
  void closeFailsOnceIfThePeerNeverConfirms(Subject subject) throws Exception {
    Rig.Scripted ends = sendFileToASilentPeer(subject);

    assertThatThrownBy(ends.session()::close)
        .isInstanceOf(WriteTimeoutException.class)
        .hasMessageContaining("not confirmed");
    ends.session().close();
  }

  @OnEveryDriver
  void aDrainThatCannotDeliverSaysSoAndSoDoesTheCloseAfterIt(Subject subject) throws Exception {
    Rig.Scripted ends = sendFileToASilentPeer(subject);
    if (subject.isYamux()) {
      ends.peer().send(YamuxFrame.windowUpdate(2, YamuxFrame.ACK, 0));
    }

    ends.session().drain();

    assertThat(causeOf(ends.session())).isInstanceOf(UndeliveredException.class);
    assertThatThrownBy(ends.session()::close).isInstanceOf(WriteTimeoutException.class);
  }

  private Rig.Scripted sendFileToASilentPeer(Subject subject) throws IOException {
    Rig.Scripted ends =
        rig.script(
            subject,
            Sockets.unix(),
            subject.config().closeTimeout(ofMillis(100)).linger(ofMillis(10)));
    try (TestStream stream = ends.session().open()) {
      stream.write(FILE);
    }
    ends.peer().receive(Frames::isFin);
    return ends;
  }

  @OnEveryDriver
  void closeFailsAfterAConnectionWasLostWithBytesOnTheirWay(Subject subject) throws Exception {
    Sockets sockets = Sockets.tcp();
    Rig.Scripted ends = rig.script(subject, sockets, subject.config());
    try (TestStream stream = ends.session().open()) {
      stream.write(FILE);
      stream.flush();
    }

    // With bytes unread, this resets the connection.
    sockets.far().close();
    causeOf(ends.session());

    assertThatThrownBy(ends.session()::close)
        .isInstanceOf(ConnectionLostException.class)
        .hasMessageContaining("may not have arrived");
  }

  @OnEveryDriver
  void aFinishedUploadArrivesWholeAndItsReplyCanBeRead(Subject subject) throws Exception {
    Pair.Streams streams = rig.connect(subject, Sockets.unix(), subject.config()).stream();

    try (TestUpload upload = streams.near().upload()) {
      upload.write(FILE);
      upload.finish();
    }

    assertThat(streams.far().readAll()).isEqualTo(FILE);
    streams.far().write(text("thanks"));
    assertThat(streams.near().read(6)).isEqualTo(text("thanks"));
  }

  @OnEveryDriver({YAMUX, SMUX2})
  void anUploadThatIsLeftUnfinishedResetsItsStreamWhicheverIsClosed(Subject subject)
      throws Exception {
    Pair pair = rig.connect(subject, Sockets.unix(), subject.config());
    Pair.Streams first = pair.stream();
    Pair.Streams second = pair.stream();

    try (TestUpload upload = first.near().upload()) {
      upload.write(FILE);
    }
    TestUpload upload = second.near().upload();
    upload.write(FILE);
    second.near().close();

    assertThatThrownBy(first.far()::readAll).isInstanceOf(StreamResetException.class);
    assertThatThrownBy(second.far()::readAll).isInstanceOf(StreamResetException.class);
    assertThatThrownBy(upload::finish).isInstanceOf(IOException.class);
    pair.stream().assertWork();
  }

  @OnEveryDriver(SMUX1)
  void onSmux1AnUnfinishedUploadGetsNoEnd(Subject subject) throws Exception {
    Pair pair = rig.connect(subject, Sockets.unix(), subject.config());
    Pair.Streams streams = pair.stream();

    try (TestUpload upload = streams.near().upload()) {
      upload.write(text("half"));
    }
    pair.stream().assertWork();
    pair.client().abort();

    assertThatThrownBy(streams.far()::readAll).isInstanceOf(SessionClosedException.class);
  }
}
