package dev.plait.netty.child;

import io.netty.channel.Channel;
import io.netty.channel.ChannelOutboundBuffer;
import io.netty.channel.ChannelPromise;
import io.netty.channel.EventLoop;
import io.netty.channel.RecvByteBufAllocator;
import io.netty.channel.VoidChannelPromise;
import java.net.SocketAddress;
import org.jspecify.annotations.Nullable;

/** Where the operations that pass through a child's pipeline arrive. */
public final class ChildUnsafe implements Channel.Unsafe {
  private final Child child;

  public ChildUnsafe(Child child) {
    this.child = child;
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
    // As on a TCP socket, the handlers that this call came through hear the outcome after it.
    child.host.loop.execute(() -> child.connect(promise.unvoid()));
  }

  @Override
  public void disconnect(ChannelPromise promise) {
    close(promise);
  }

  @Override
  public void close(ChannelPromise promise) {
    child.closeOrAbort();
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
    // ChunkedWriteHandler makes no write to a failed stream, so only its flush shows that it waits.
    child.limitPatience();
  }

  @Override
  public ChannelPromise voidPromise() {
    return new VoidChannelPromise(child.channel, false);
  }

  @Override
  public @Nullable ChannelOutboundBuffer outboundBuffer() {
    if (child.isOutputShutdown()) {
      return null;
    }
    OutputView view = child.writer.writability.view();
    if (child.host.loop.inEventLoop() && child.stream != null) {
      view.showProgress(child.writer.available() > 0, child.stats().bytesSent());
    }
    return view.showing(child.pendingBytes());
  }

  @Override
  @SuppressWarnings("deprecation")
  public RecvByteBufAllocator.Handle recvBufAllocHandle() {
    return ChildOptions.of(child).readHandle();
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
