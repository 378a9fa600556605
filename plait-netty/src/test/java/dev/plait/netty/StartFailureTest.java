package dev.plait.netty;

import static dev.plait.netty.Handlers.initializer;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.plait.config.Config;
import dev.plait.error.SessionClosedException;
import io.netty.bootstrap.Bootstrap;
import io.netty.channel.Channel;
import io.netty.channel.ChannelHandler;
import io.netty.channel.EventLoopGroup;
import io.netty.channel.nio.NioEventLoopGroup;
import io.netty.channel.socket.nio.NioSocketChannel;
import io.netty.util.concurrent.DefaultEventExecutor;
import io.netty.util.concurrent.EventExecutor;
import io.netty.util.concurrent.Future;
import java.net.ConnectException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.util.List;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

/** A session that never gets going says why, through every future. */
class StartFailureTest {
  @SuppressWarnings("deprecation") // Netty 4.1 has no other.
  private final EventLoopGroup group = new NioEventLoopGroup(1);

  private final EventExecutor other = new DefaultEventExecutor();
  private final SessionHandler session = SessionHandler.client(Config.defaults());

  @AfterEach
  void stop() throws Exception {
    group.shutdownGracefully(0, 10, SECONDS).sync();
    other.shutdownGracefully(0, 10, SECONDS).sync();
  }

  private Bootstrap bootstrap(ChannelHandler handler) {
    return new Bootstrap().group(group).channel(NioSocketChannel.class).handler(handler);
  }

  @Test
  @SuppressWarnings("deprecation") // Programs still give handlers another executor.
  void onAnotherExecutor() throws Exception {
    Future<?> early = session.open(new Recorder());
    Channel parent =
        bootstrap(initializer(channel -> channel.pipeline().addLast(other, session)))
            .register()
            .channel();

    SessionClosedException cause = session.whenClosed().sync().getNow();

    assertThat(cause).hasMessageContainingAll("could not start", "its channel's event loop");
    assertThat(List.of(early, session.ping(), session.flush(), session.stats()))
        .allSatisfy(call -> assertThat(call.await().cause()).isSameAs(cause));
    assertThat(session.canOpen()).isFalse();
    assertThat(session.closeCause()).containsSame(cause);
    assertThat(parent.isOpen()).isFalse();
    assertThatThrownBy(session::newChannel).hasCause(cause);
  }

  @Test
  void onAConnectionThatIsRefused() throws Exception {
    Future<?> early = session.ping();
    try (Socket notListening = new Socket()) {
      notListening.bind(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0));
      bootstrap(session).connect(notListening.getLocalSocketAddress());

      assertThat(session.whenClosed().sync().getNow()).hasCauseInstanceOf(ConnectException.class);
      assertThat(early.await().cause()).hasMessageContaining("refused");
    }
  }

  @Test
  void aStreamsHandlerThatCannotBeAddedFailsItsOpen() {
    try (Pair pair = new Pair(Config.builder())) {
      Recorder used = pair.open();

      assertThat(pair.client.open(used).cause()).hasMessageContaining("not a @Sharable handler");
    }
  }
}
