package dev.plait.netty.child;

import dev.plait.engine.Engine;
import dev.plait.error.PlaitException;
import dev.plait.netty.parent.ParentInput;
import dev.plait.netty.parent.ParentOutput;
import dev.plait.netty.support.Turns;
import io.netty.channel.Channel;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.EventLoop;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Function;

/** The parts of a session that its children use. */
public final class Host {
  private static final AtomicLong NUMBERS = new AtomicLong();

  public final long number = NUMBERS.incrementAndGet();
  public final Channel parent;
  public final EventLoop loop;
  public final Engine engine;
  public final Turns turns;
  public final Status status;
  public final ParentInput input;
  public final ParentOutput output;
  public final Roster roster = new Roster();
  public final AtomicInteger childrenMade = new AtomicInteger();

  final EmptyQueues emptyQueues = new EmptyQueues();

  /** Makes the user event that reports a stream's failure. */
  final Function<PlaitException, Object> failureEvent;

  /** A closed child has been left with writes since the session last cleared this. */
  public boolean hasClosedWriter;

  /** One warning is enough to show a program's mistake. */
  boolean warnedOfLostReply;

  public Host(
      ChannelHandlerContext ctx,
      Engine engine,
      Turns turns,
      Function<PlaitException, Object> failureEvent) {
    this.engine = engine;
    this.turns = turns;
    this.failureEvent = failureEvent;
    parent = ctx.channel();
    loop = parent.eventLoop();
    status = new Status(engine, loop);
    input = new ParentInput(parent, engine, turns);
    output = new ParentOutput(ctx, engine, turns);
  }
}
