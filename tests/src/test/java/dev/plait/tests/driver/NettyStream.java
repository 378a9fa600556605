package dev.plait.tests.driver;

import static dev.plait.tests.driver.NettyDriver.await;

import dev.plait.error.PlaitException;
import dev.plait.error.StreamClosedException;
import dev.plait.netty.StreamChannel;
import dev.plait.netty.Upload;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufUtil;
import io.netty.buffer.Unpooled;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.channel.socket.ChannelInputShutdownEvent;
import java.io.IOException;
import java.nio.ByteBuffer;

/** A {@link StreamChannel} that reads only while a thread waits for bytes. */
final class NettyStream extends ChannelInboundHandlerAdapter implements TestStream {
  private volatile StreamChannel channel;
  private volatile ChannelFuture lastWrite;
  private volatile boolean writing;
  private ByteBuffer unread = ByteBuffer.allocate(0);
  private boolean reading;
  private boolean ended;
  private boolean inputClosed;
  private PlaitException failure;

  @Override
  public void handlerAdded(ChannelHandlerContext ctx) {
    channel = (StreamChannel) ctx.channel();
    channel.config().setAllowHalfClosure(true).setAutoRead(false);
    lastWrite = channel.newSucceededFuture();
  }

  @Override
  public synchronized void channelRead(ChannelHandlerContext ctx, Object message) {
    ByteBuf bytes = (ByteBuf) message;
    if (unread.hasRemaining()) {
      throw new AssertionError("a message came without a read");
    }
    unread = ByteBuffer.wrap(ByteBufUtil.getBytes(bytes));
    bytes.release();
    reading = false;
    notifyAll();
  }

  @Override
  public synchronized void userEventTriggered(ChannelHandlerContext ctx, Object event) {
    ended |= event instanceof ChannelInputShutdownEvent;
    notifyAll();
  }

  @Override
  public synchronized void exceptionCaught(ChannelHandlerContext ctx, Throwable cause) {
    failure = (PlaitException) cause;
    notifyAll();
  }

  @Override
  public long id() {
    return channel.streamId();
  }

  @Override
  public synchronized int read(byte[] bytes, int offset, int length) throws IOException {
    while (true) {
      if (inputClosed) {
        throw new StreamClosedException("the input of stream " + id() + " is closed");
      }
      if (unread.hasRemaining() || length == 0) {
        int count = Math.min(length, unread.remaining());
        unread.get(bytes, offset, count);
        return count;
      }
      if (ended) {
        return -1;
      }
      if (failure != null) {
        throw failure.copy();
      }
      if (!reading) {
        reading = true;
        channel.read();
      }
      try {
        wait();
      } catch (InterruptedException e) {
        throw NettyDriver.interrupted();
      }
    }
  }

  @Override
  public void write(byte[] bytes, int offset, int length) throws IOException {
    ByteBuf copy = channel.alloc().ioBuffer(length).writeBytes(bytes, offset, length);
    writing = true;
    ChannelFuture write = channel.writeAndFlush(copy);
    lastWrite = write;
    try {
      await(write);
    } finally {
      writing = false;
    }
  }

  @Override
  public void flush() throws IOException {
    await(lastWrite);
  }

  @Override
  public void awaitDelivery() throws IOException {
    await(channel.whenDelivered());
  }

  @Override
  public TestUpload upload() {
    Upload upload = channel.upload();
    return new TestUpload(
        bytes -> await(upload.write(Unpooled.copiedBuffer(bytes))),
        () -> await(upload.finish()),
        upload::close);
  }

  @Override
  public void shutdownOutput() {
    lastWrite = channel.shutdownOutput();
  }

  @Override
  public void shutdownInput() {
    closeInput();
    channel.shutdownInput().awaitUninterruptibly();
  }

  @Override
  public void reset(long code) {
    channel.reset(code).awaitUninterruptibly();
    closeInput();
  }

  @Override
  public void close() {
    closeInput();
    // A thread that is still writing has not finished what it had to say.
    ChannelFuture closed = writing ? channel.reset(0) : channel.close();
    closed.awaitUninterruptibly();
  }

  private synchronized void closeInput() {
    inputClosed = true;
    notifyAll();
  }
}
