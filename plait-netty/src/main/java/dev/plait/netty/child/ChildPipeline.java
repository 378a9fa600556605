package dev.plait.netty.child;

import io.netty.channel.DefaultChannelPipeline;

/** Tells a child of the writes that its handlers hold, and of exceptions that none took. */
public final class ChildPipeline extends DefaultChannelPipeline {
  private final Child child;

  public ChildPipeline(Child child) {
    super(child.channel);
    this.child = child;
  }

  @Override
  protected void incrementPendingOutboundBytes(long size) {
    child.writer.writability.heldInPipeline(size);
  }

  @Override
  protected void decrementPendingOutboundBytes(long size) {
    child.writer.writability.releasedByPipeline(size);
  }

  @Override
  protected void onUnhandledInboundException(Throwable cause) {
    child.handlerThrew(cause);
  }
}
