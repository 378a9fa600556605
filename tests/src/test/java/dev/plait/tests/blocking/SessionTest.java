package dev.plait.tests.blocking;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.plait.Session;
import dev.plait.Stream;
import dev.plait.config.Config;
import dev.plait.engine.StreamStats;
import dev.plait.error.ConnectionLostException;
import dev.plait.error.SessionClosedException;
import dev.plait.error.StreamRefusedException;
import dev.plait.tests.contract.rig.Await;
import dev.plait.tests.contract.rig.Call;
import dev.plait.tests.contract.rig.LibraryThreads;
import dev.plait.tests.contract.rig.Rig;
import dev.plait.tests.contract.rig.Sockets;
import dev.plait.tests.contract.rig.Transport;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.net.StandardProtocolFamily;
import java.net.UnixDomainSocketAddress;
import java.nio.channels.NotYetConnectedException;
import java.nio.channels.ServerSocketChannel;
import java.nio.channels.SocketChannel;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Starting a session, asking it about itself, and learning of its end. */
class SessionTest {
  @RegisterExtension final Rig rig = new Rig();

  @ParameterizedTest
  @EnumSource
  void addressesAreThoseOfTheConnectionAndOutliveIt(Transport transport) throws Exception {
    Joined ends = Joined.over(transport, rig);
    ends.client().close();

    assertThat(ends.client().remoteAddress()).isEqualTo(ends.server().localAddress());
    assertThat(ends.client().localAddress()).isEqualTo(ends.server().remoteAddress());
    assertThat(ends.client().remoteAddress().isEmpty())
        .isEqualTo(transport == Transport.BYTE_CHANNEL || transport == Transport.STREAM_PAIR);
    assertThat(ends.near().session()).isSameAs(ends.client());
  }

  @Test
  void connectDialsTcpAndUnixDomainAddresses(@TempDir Path folder) throws Exception {
    ServerSocketChannel tcp = rig.closeLater(ServerSocketChannel.open());
    tcp.bind(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0));
    ServerSocketChannel unix =
        rig.closeLater(ServerSocketChannel.open(StandardProtocolFamily.UNIX));
    unix.bind(UnixDomainSocketAddress.of(folder.resolve("s")));

    for (ServerSocketChannel listener : List.of(tcp, unix)) {
      Session client = Session.connect(listener.getLocalAddress());
      Joined.of(client, Session.server(listener.accept()), rig).assertStreamWorks();
      assertThat(client.remoteAddress()).contains(listener.getLocalAddress());
    }
    assertThatThrownBy(() -> Session.connect(UnixDomainSocketAddress.of(folder.resolve("none"))))
        .isInstanceOf(IOException.class);
  }

  /** Otherwise a peer could start any number of handlers by opening and resetting. */
  @Test
  void aStreamThatThePeerResetCountsAgainstTheLimitUntilItIsClosed() throws Exception {
    Joined ends = Joined.over(Transport.TCP_CHANNEL, Config.builder().maxStreams(1).build(), rig);
    ends.near().reset();

    try (Stream second = ends.client().open()) {
      assertThatThrownBy(second.inputStream()::read).isInstanceOf(StreamRefusedException.class);
    }

    ends.far().close();
    Joined.of(ends.client(), ends.server(), rig).assertStreamWorks();
  }

  @Test
  void aSocketThatIsNotConnectedIsTurnedDownAtOnce() throws Exception {
    SocketChannel channel = rig.closeLater(SocketChannel.open());
    assertThatThrownBy(() -> Session.client(channel)).isInstanceOf(NotYetConnectedException.class);
    assertThatThrownBy(() -> Session.client(rig.closeLater(new Socket())))
        .isInstanceOf(IOException.class);
  }

  @Test
  void theSocketOfAChannelWorksAndIsClosedWithTheSession() throws Exception {
    Sockets sockets = Sockets.tcp();
    Joined ends =
        Joined.of(Session.client(sockets.near().socket()), Session.server(sockets.far()), rig);
    ends.assertStreamWorks();

    ends.client().close();

    assertThat(sockets.near().isOpen()).isFalse();
    ends.server().whenClosed().get();
    assertThat(sockets.far().isOpen()).isFalse();
  }

  @OnBothPumps
  void aCallbackOnTheEndMayUseTheSessionFromAnyThread(Transport transport) throws Exception {
    Joined ends = Joined.over(transport, rig);
    ends.client().whenClosed().complete(new SessionClosedException("changes nothing"));
    assertThat(ends.client().isOpen()).isTrue();
    assertThat(ends.client().closeCause()).isEmpty();
    CompletableFuture<Boolean> canOpen =
        ends.client()
            .whenClosed()
            .thenApply(
                cause -> {
                  ends.client().abort();
                  return rig.call(ends.client()::canOpen).get();
                });

    ends.server().abort();

    assertThat(canOpen).succeedsWithin(Await.PATIENCE).isEqualTo(false);
    assertThat(ends.client().isOpen()).isFalse();
    assertThat(ends.client().closeCause())
        .containsInstanceOf(ConnectionLostException.class)
        .contains(ends.client().whenClosed().get());
  }

  @OnBothPumps
  void eachWaitingAcceptorGetsOneStreamOfABatch(Transport transport) throws Exception {
    Joined ends = Joined.over(transport, rig);
    List<Call<Long>> acceptors = new ArrayList<>();
    for (int i = 0; i < 8; i++) {
      acceptors.add(rig.call(() -> ends.server().accept().id()).blocked());
    }
    List<Long> opened = new ArrayList<>();
    for (int i = 0; i < 8; i++) {
      opened.add(ends.client().open().id());
    }

    assertThat(acceptors).map(Call::get).containsExactlyInAnyOrderElementsOf(opened);
    assertThat(ends.server().streamCount()).isEqualTo(9);
    assertThat(ends.server().streamStats()).map(StreamStats::id).endsWith(17L);
  }

  @OnBothPumps
  void drainCompletesWhenTheLastStreamHasFinishedEvenUnclosed(Transport transport)
      throws Exception {
    Joined ends = Joined.over(transport, rig);
    CompletableFuture<SessionClosedException> drained = ends.client().drain();
    assertThat(ends.client().canOpen()).isFalse();
    ends.assertStreamWorks();
    assertThat(drained).isNotDone();

    ends.near().shutdownOutput();
    ends.far().shutdownOutput();
    assertThat(ends.readNear()).isEqualTo(-1);

    assertThat(drained).succeedsWithin(Await.PATIENCE);
    assertThat(ends.far().inputStream().read()).isEqualTo(-1);
  }

  @ParameterizedTest
  @EnumSource
  void streamsCostNoThreadAndNoneOfAnyKindOutlivesTheSession(Transport transport) throws Exception {
    Set<String> before = LibraryThreads.all();
    Joined ends = Joined.over(transport, rig);
    Set<String> withOneStream = LibraryThreads.all();
    for (int i = 0; i < 100; i++) {
      ends.client().open().outputStream().write(i);
      assertThat(ends.server().accept().inputStream().read()).isEqualTo(i);
    }
    assertThat(LibraryThreads.all()).isEqualTo(withOneStream);
    assertThat(withOneStream)
        .filteredOn(thread -> !before.contains(thread) && thread.matches(".*-(reader|writer)"))
        .hasSize(transport == Transport.TCP_CHANNEL || transport == Transport.UNIX_CHANNEL ? 0 : 4);

    ends.client().close();
    ends.server().close();

    Await.until("its threads have ended", () -> before.containsAll(LibraryThreads.all()));
  }
}
