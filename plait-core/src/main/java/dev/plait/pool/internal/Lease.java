package dev.plait.pool.internal;

/** The right to open one stream on a session. Exactly one of the three reports must follow. */
public final class Lease<S> {
  private final Pool<S> pool;
  private final Member<S> member;

  Lease(Pool<S> pool, Member<S> member) {
    this.pool = pool;
    this.member = member;
  }

  public S session() {
    return member.session;
  }

  public void opened(long streamId) {
    pool.opened(member, streamId);
  }

  /** Returns whether to try again. No stream was handed out, so none of its bytes was sent. */
  public boolean failed(Throwable failure, boolean timedOut) {
    return pool.failed(member, failure, timedOut);
  }

  public void release() {
    pool.release(member);
  }
}
