package dev.plait.netty;

import static dev.plait.netty.Handlers.buffer;
import static dev.plait.netty.Handlers.random;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;

import dev.plait.netty.Wiring.Wire;
import io.netty.channel.Channel;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelOption;
import io.netty.channel.ChannelOutboundHandlerAdapter;
import io.netty.channel.EventLoop;
import io.netty.channel.FixedRecvByteBufAllocator;
import io.netty.channel.MaxMessagesRecvByteBufAllocator;
import io.netty.channel.socket.SocketChannel;
import io.netty.channel.socket.SocketChannelConfig;
import java.net.InetSocketAddress;
import java.net.SocketAddress;
import java.nio.channels.NotYetConnectedException;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.EnumSource;

@ParameterizedClass
@EnumSource(Wire.class)
class SocketChannelLifeTest extends OnEveryWire {
  @Test
  void onlyAnAcceptedChannelHasAParent() {
    assertThat(net.connect().parent()).isNull();
    assertThat(net.far.channel().parent()).isSameAs(net.listener);
    assertThat(net.listener.parent()).isNull();
  }

  @Test
  void hasAddressesFromItsConnectOnAndKeepsThemAfterItsClose() {
    Channel channel = net.client.handler(net.near).register().syncUninterruptibly().channel();
    assertThat(channel.localAddress()).isNull();
    assertThat(channel.remoteAddress()).isNull();
    SocketAddress server = net.bind(net.far);
    channel.connect(server).syncUninterruptibly();

    InetSocketAddress local = net.near.channel().localAddress();
    assertThat(local.getPort()).isPositive();
    assertThat(local.getAddress().isLoopbackAddress()).isTrue();
    assertThat(net.far.channel().remoteAddress()).isEqualTo(local);
    assertThat(channel.remoteAddress()).isEqualTo(server);
    channel.close().syncUninterruptibly();
    assertThat(channel.localAddress()).isEqualTo(local);
  }

  @Test
  void takesASocketsOptionsAndKeepsThemToItself() {
    net.client
        .option(ChannelOption.TCP_NODELAY, false)
        .option(ChannelOption.SO_KEEPALIVE, true)
        .option(ChannelOption.SO_LINGER, 3);
    SocketChannelConfig near = net.connect().config();
    SocketChannelConfig far = net.far.channel().config();
    near.<MaxMessagesRecvByteBufAllocator>getRecvByteBufAllocator().maxMessagesPerRead(3);

    assertThat(List.of(near.isTcpNoDelay(), near.isKeepAlive(), near.getSoLinger()))
        .isEqualTo(List.of(false, true, 3));
    assertThat(List.of(far.isTcpNoDelay(), far.isKeepAlive(), far.getSoLinger()))
        .isEqualTo(List.of(true, false, -1));
    assertThat(near.getOptions()).containsEntry(ChannelOption.SO_KEEPALIVE, true);
    assertThat(far.<MaxMessagesRecvByteBufAllocator>getRecvByteBufAllocator().maxMessagesPerRead())
        .isEqualTo(16);
  }

  @Test
  void firesASocketsEventsInASocketsOrder() {
    net.server.childOption(ChannelOption.ALLOW_HALF_CLOSURE, true);
    SocketChannel near = net.connect();
    near.writeAndFlush(buffer(random(10)));
    net.far.await("readComplete");
    near.shutdownOutput();
    net.far.await("ChannelInputShutdownReadComplete");
    net.far.channel().close();

    assertThat(net.near.await("unregistered"))
        .containsExactly(
            "registered",
            "active",
            "ChannelOutputShutdownEvent",
            "readComplete",
            "inactive",
            "unregistered");
    assertThat(net.far.await("unregistered"))
        .containsExactly(
            "registered",
            "active",
            "read",
            "readComplete",
            "readComplete",
            "ChannelInputShutdownEvent",
            "readComplete",
            "ChannelInputShutdownReadComplete",
            "inactive",
            "unregistered");
  }

  @Test
  void staysOpenWithBothHalvesShutDown() {
    net.client.option(ChannelOption.ALLOW_HALF_CLOSURE, true);
    SocketChannel near = net.connect();
    near.shutdownOutput();
    net.near.await("ChannelInputShutdownReadComplete");
    net.settle();
    assertThat(near.isShutdown()).isTrue();
    assertThat(near.isActive()).isTrue();
  }

  @Test
  void shuttingDownTheInputEndsTheReads() {
    net.client.option(ChannelOption.ALLOW_HALF_CLOSURE, true);
    net.connect().shutdownInput();
    assertThat(net.near.await("ChannelInputShutdownReadComplete"))
        .containsExactly(
            "registered", "active", "readComplete", "ChannelInputShutdownReadComplete");
  }

  @Test
  void goesOnReadingThoughAHandlerHoldsBackTheAutomaticReads() {
    net.connect(
        new ChannelOutboundHandlerAdapter() {
          private boolean passed;

          @Override
          public void read(ChannelHandlerContext ctx) {
            if (!passed) {
              passed = true;
              ctx.read();
            }
          }
        });
    net.far.channel().writeAndFlush(buffer(random(1 << 20)));
    assertThat(net.near.read(1 << 20)).isEqualTo(random(1 << 20));
  }

  @Test
  void aCloseBetweenEventLoopsIsNoReset() {
    SocketChannel near = net.connect();
    SocketChannel far = net.far.channel();
    far.writeAndFlush(buffer(random(10)));
    far.deregister().syncUninterruptibly();
    far.close();
    assertThat(net.near.readAll()).isEqualTo(random(10));
    assertThat(net.near.exception()).isNull();
    assertThat(near.isOpen()).isFalse();
  }

  @Test
  void aFlushBeforeTheConnectFails() {
    Channel channel = net.client.handler(net.near).register().syncUninterruptibly().channel();
    assertThat(channel.writeAndFlush(buffer(random(4))).awaitUninterruptibly().cause())
        .isInstanceOf(NotYetConnectedException.class);
  }

  @Test
  @SuppressWarnings("deprecation") // Netty 4.1 has no other name for the option.
  void readsIntoTheReceiveAllocatorsBuffers() {
    net.server.childOption(ChannelOption.RCVBUF_ALLOCATOR, new FixedRecvByteBufAllocator(100));
    net.connect().writeAndFlush(buffer(random(5000)));
    assertThat(net.far.read(5000)).isEqualTo(random(5000));
    assertThat(net.far.readSizes()).contains(100).allMatch(size -> size <= 100);
  }

  @Test
  void movesToAnotherEventLoop() {
    SocketChannel near = net.connect();
    near.deregister().syncUninterruptibly();
    net.far.channel().writeAndFlush(buffer(random(7))).syncUninterruptibly();
    EventLoop other = net.newLoop();
    other.register(near).syncUninterruptibly();
    near.writeAndFlush(buffer(random(1 << 20)));

    assertThat(net.near.read(7)).isEqualTo(random(7));
    assertThat(net.far.read(1 << 20)).isEqualTo(random(1 << 20));
    net.loop.shutdownGracefully(0, 10, SECONDS).syncUninterruptibly();
    assertThat(near.eventLoop()).isSameAs(other);
  }
}
