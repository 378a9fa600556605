package dev.plait.dialect;

import dev.plait.engine.link.ControlQueue;
import dev.plait.engine.stream.StreamLife.State;
import dev.plait.engine.stream.StreamState;
import org.jspecify.annotations.Nullable;

/** What the peer is told of a stream that does not end in good order. */
public interface EndingRules {
  /** Returns false if the peer is better told nothing. */
  boolean reset(StreamState stream, int code);

  void refuse(int id);

  /** Data has come for a stream that is no longer known. */
  default void rejectData(int id) {}

  /**
   * A closed stream's linger is over. An outright reset would make some peers drop a reply that
   * their program has yet to read, so this only keeps a writer from waiting for ever.
   */
  void expire(StreamState stream);

  /** Whether a stream that is reset for its memory stays in the backlog, to be seen failing. */
  boolean keepsEvictedInBacklog();

  /** yamux, which has a reset. */
  final class ByReset implements EndingRules {
    private static final int RECENT_RESETS = 64;

    private final ControlQueue control;

    /** Frames in flight behind a reset need no second one. Forgetting an id only costs a frame. */
    private int @Nullable [] recent;

    ByReset(ControlQueue control) {
      this.control = control;
    }

    @Override
    public boolean reset(StreamState stream, int code) {
      send(stream.id, code);
      return true;
    }

    @Override
    public void refuse(int id) {
      send(id, 0);
    }

    @Override
    public void rejectData(int id) {
      if (recent == null || recent[(id >>> 1) % recent.length] != id) {
        send(id, 0);
      }
    }

    @Override
    public void expire(StreamState stream) {
      // A writer that is out of credit cannot send the data that would draw a reset.
      if (stream.inbox.received >= stream.inbox.limit || stream.inbox.midFrame) {
        rejectData(stream.id);
      }
    }

    @Override
    public boolean keepsEvictedInBacklog() {
      return false;
    }

    private void send(int id, int code) {
      recent = recent == null ? new int[RECENT_RESETS] : recent;
      recent[(id >>> 1) % recent.length] = id;
      control.add(ControlQueue.Type.RESET, id, code);
    }
  }

  /** smux, where a reset goes out as FIN, and so looks like an ordinary end. */
  record ByFin(ControlQueue control, CreditRules credit) implements EndingRules {
    @Override
    public boolean reset(StreamState stream, int code) {
      if (stream.is(State.CUT_SHORT) || stream.is(State.CUT_SHORT_SHUT)) {
        // The end of the session, which is under way, tells the peer more.
        return false;
      }
      if (!stream.outbox.upload) {
        control.add(ControlQueue.Type.RESET, stream.id, code);
      }
      credit.releaseWriter(stream.id, stream.inbox.consumed());
      return true;
    }

    @Override
    public void refuse(int id) {
      control.add(ControlQueue.Type.RESET, id, 0);
      credit.releaseWriter(id, 0);
    }

    @Override
    public void expire(StreamState stream) {
      if (stream.is(State.FINISHED)) {
        credit.releaseWriter(stream.id, stream.inbox.received);
      }
    }

    /** The peer cannot be told, so at least this end's program is. */
    @Override
    public boolean keepsEvictedInBacklog() {
      return true;
    }
  }
}
