package dev.plait.cli.tunnel;

import static java.util.concurrent.TimeUnit.NANOSECONDS;

import dev.plait.netty.StreamChannel;
import io.netty.buffer.ByteBuf;
import io.netty.channel.ChannelHandlerContext;
import io.netty.handler.codec.ByteToMessageDecoder;
import io.netty.util.concurrent.Future;
import java.io.IOException;
import java.net.ProtocolException;
import java.time.Duration;
import java.util.List;
import java.util.function.Consumer;

/** Takes one header off a stream, and leaves the bytes after it to the handlers that follow. */
final class HeaderReader extends ByteToMessageDecoder {
  private final StreamChannel stream;
  private final Consumer<Header> onHeader;
  private final Consumer<Throwable> onFailure;
  private final Future<?> timer;
  private boolean done;

  private HeaderReader(
      StreamChannel stream, Consumer<Header> onHeader, Consumer<Throwable> onFailure) {
    this.stream = stream;
    this.onHeader = onHeader;
    this.onFailure = onFailure;
    Duration limit = stream.session().config().openTimeout();
    Runnable giveUp =
        () ->
            fail(new ProtocolException("no tunnel header came within " + limit.toSeconds() + " s"));
    timer = stream.eventLoop().schedule(giveUp, limit.toNanos(), NANOSECONDS);
  }

  /**
   * Calls exactly one of the two, before any later byte is passed on. A stream that fails is reset.
   */
  static void expect(
      StreamChannel stream, Consumer<Header> onHeader, Consumer<Throwable> onFailure) {
    stream.pipeline().addLast(new HeaderReader(stream, onHeader, onFailure));
  }

  /** Sends a request. An answer other than OK is a {@link Refusal}, and ends the stream. */
  static void ask(
      StreamChannel stream, Header request, Consumer<Header> onOk, Consumer<Throwable> onFailure) {
    request.sendOn(stream);
    expect(
        stream,
        answer -> {
          if (answer.kind() == Header.Kind.OK) {
            onOk.accept(answer);
          } else {
            onFailure.accept(Refusal.from(answer));
            stream.reset(0);
          }
        },
        onFailure);
  }

  @Override
  protected void decode(ChannelHandlerContext context, ByteBuf in, List<Object> out) {
    try {
      Header header = done ? null : Header.decode(in);
      if (header != null) {
        finish();
        onHeader.accept(header);
        context.pipeline().remove(this);
      }
    } catch (ProtocolException e) {
      fail(e);
    }
  }

  /** Runs when the peer ends its output, or the stream closes. */
  @Override
  protected void decodeLast(ChannelHandlerContext context, ByteBuf in, List<Object> out) {
    fail(new IOException("the peer ended the stream before its tunnel header"));
  }

  @Override
  public void exceptionCaught(ChannelHandlerContext context, Throwable cause) {
    fail(cause);
  }

  private void fail(Throwable cause) {
    if (!done) {
      finish();
      onFailure.accept(cause);
      stream.reset(0);
    }
  }

  private void finish() {
    done = true;
    timer.cancel(false);
  }
}
