package dev.plait.netty;

import static dev.plait.netty.Handlers.buffer;
import static dev.plait.netty.Handlers.random;
import static org.assertj.core.api.Assertions.assertThat;

import dev.plait.netty.Wiring.Wire;
import io.netty.channel.ChannelFuture;
import io.netty.channel.socket.SocketChannel;
import java.nio.channels.ClosedChannelException;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

/** What a close takes beyond the send buffer. A real socket's answer depends on its kernel. */
class SendBufferTest {
  private static final byte[] REPLY = random(3_500_000);

  @AutoClose private final Wiring net = new Wiring(Wire.YAMUX);

  private ChannelFuture writeAndClose(SocketChannel channel) throws Exception {
    return net.loop
        .submit(
            () -> {
              ChannelFuture written = channel.writeAndFlush(buffer(REPLY));
              channel.close();
              return written;
            })
        .get();
  }

  @Test
  void aReplyThatLinuxWouldTakeOutlivesAnImmediateClose() throws Exception {
    assertThat(writeAndClose(net.connectToIdler()).isSuccess()).isTrue();

    net.far.channel().config().setAutoRead(true);
    assertThat(net.far.readAll()).isEqualTo(REPLY);
  }

  @Test
  void aSizeThatTheProgramSetIsKept() throws Exception {
    SocketChannel near = net.connectToIdler();
    near.config().setSendBufferSize(100_000);

    assertThat(writeAndClose(near).cause()).isInstanceOf(ClosedChannelException.class);
  }

  @Test
  void aStalledWriterGetsNoMore() throws Exception {
    SocketChannel near = net.connectToIdler();
    ChannelFuture stalled = near.writeAndFlush(buffer(REPLY));
    // Once the peer's window is on the wire and the send buffer is full again, nothing moves.
    while (near.unsafe().outboundBuffer().currentProgress() < 512 * 1024) {
      net.clientSession.ping().sync();
      net.settle();
    }

    assertThat(stalled.await(1100)).isFalse();
    near.close();

    assertThat(stalled.await().cause()).isInstanceOf(ClosedChannelException.class);
  }
}
