package dev.plait.netty;

import io.netty.channel.Channel;
import io.netty.channel.ChannelOutboundBuffer;
import io.netty.channel.ChannelPromise;
import io.netty.channel.EventLoop;
import io.netty.channel.RecvByteBufAllocator;
import io.netty.channel.VoidChannelPromise;
import io.netty.util.concurrent.Promise;
import java.net.SocketAddress;
import org.jspecify.annotations.Nullable;

/** Where the operations that pass through a child's pipeline arrive. */
final class StreamUnsafe implements Channel.Unsafe {
  private final Lifecycle child;
  private final ChannelPromise voidPromise;

  StreamUnsafe(Lifecycle child) {
    this.child = child;
    voidPromise = new VoidChannelPromise(child.channel, false);
  }

  @Override
  public void register(EventLoop ignored, ChannelPromise promise) {
    child.onLoop(promise, () -> child.register(promise));
  }

  @Override
  public void bind(SocketAddress localAddress, ChannelPromise promise) {
    promise.tryFailure(new UnsupportedOperationException("a stream has no address of its own"));
  }

  @Override
  public void connect(SocketAddress remote, @Nullable SocketAddress local, ChannelPromise promise) {
    Promise<StreamChannel> opened = child.driver.loop.newPromise();
    opened.addListener(done -> Futures.complete(promise, done.cause()));
    promise.unvoid().addListener(done -> opened.cancel(false));
    // As on a TCP socket, the handlers that this call came through hear the outcome after it.
    child.driver.loop.execute(() -> child.connect(opened));
  }

  @Override
  public void disconnect(ChannelPromise promise) {
    close(promise);
  }

  @Override
  public void close(ChannelPromise promise) {
    child.close();
    promise.trySuccess();
  }

  @Override
  public void closeForcibly() {
    child.onLoop(() -> child.reset(0));
  }

  @Override
  public void deregister(ChannelPromise promise) {
    promise.tryFailure(
        new UnsupportedOperationException("a stream cannot leave its parent's event loop"));
  }

  @Override
  public void beginRead() {
    child.reader.beginRead();
  }

  @Override
  public void write(Object message, ChannelPromise promise) {
    child.writer.write(message, promise);
  }

  @Override
  public void flush() {
    child.writer.flush();
  }

  @Override
  public ChannelPromise voidPromise() {
    return voidPromise;
  }

  @Override
  public @Nullable ChannelOutboundBuffer outboundBuffer() {
    return null;
  }

  @Override
  @SuppressWarnings("deprecation")
  public RecvByteBufAllocator.Handle recvBufAllocHandle() {
    return child.channel.config().getRecvByteBufAllocator().newHandle();
  }

  @Override
  public SocketAddress localAddress() {
    return child.channel.localAddress();
  }

  @Override
  public SocketAddress remoteAddress() {
    return child.channel.remoteAddress();
  }
}
