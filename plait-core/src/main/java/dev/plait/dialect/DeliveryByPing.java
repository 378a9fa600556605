package dev.plait.dialect;

import dev.plait.engine.link.Link;
import dev.plait.engine.session.SessionState;
import dev.plait.engine.session.Time;
import dev.plait.engine.stream.OutputTarget;
import dev.plait.engine.stream.StreamLife.State;
import dev.plait.engine.stream.StreamState;
import dev.plait.error.UnconfirmedException;
import org.jspecify.annotations.Nullable;

/** yamux: the answer to a ping confirms everything that was sent before the ping. */
final class DeliveryByPing extends DeliveryRules {
  /**
   * go-yamux answers pings ahead of its send queue, where a refusal may still wait. That queue is
   * empty if a round trip brings less than the first size, and has turned over after the second.
   */
  private static final long LITTLE = 16 * 1024;

  private static final long PEERS_QUEUE = 5 * 1024 * 1024;

  DeliveryByPing(SessionState session, Link link) {
    super(session, link);
  }

  @Override
  public void finSent(StreamState stream) {
    stream.outbox.advance(0, receipts.sent);
    // A peer may read a stream that it never answers, and hang up at once. Only a ping that travels
    // with the FIN is then in time to show that the stream arrived.
    if (stream.outbox.sent > 0 && !stream.is(State.HELD) && !stream.isKnownToPeer()) {
      link.pings.requestIfFewAreOut();
    }
  }

  @Override
  public void ask() {
    // A second ping could lie unread as the peer hangs up, and the TCP reset would look like a
    // loss.
    if (!receipts.isAllAskedAbout()) {
      link.pings.request();
    }
  }

  @Override
  public boolean awaitsLateFrames(StreamState stream) {
    return false;
  }

  @Override
  public long answeredAt(long offset, long askedAt) {
    return receipts.confirmed >= offset ? receipts.answeredAt : Time.NEVER;
  }

  @Override
  public boolean isAnswerFinal() {
    return true;
  }

  @Override
  public long settledAt(long offset, long slowArrivalAt) {
    return answeredAt(offset, 0);
  }

  @Override
  public long arrivedAt() {
    return answeredAt(receipts.payloadEnd, 0);
  }

  @Override
  public boolean arrivedBeforeHangUp(boolean clean, boolean closing) {
    if (receipts.pingsAnswered == receipts.pingsSent) {
      return clean || receipts.heardSincePayload;
    }
    // A ping that arrives as the peer leaves is enough to draw a TCP reset.
    return (clean || link.bytesReceived > 0)
        && !wasLikelyLost(receipts.answerDueSince(), receipts.payloadBehindPing());
  }

  @Override
  public Proof seekProof(OutputTarget target) {
    StreamState stream = target.stream;
    return new Proof() {
      /** The number of the ping whose answer it needs; 0 until the output is framed. */
      private long ping;

      /** The session's payload received by the first and by the latest answer; -1 before them. */
      private long atFirst = -1;

      private long atLatest = -1;

      @Override
      public boolean isGiven() {
        if (stream.isKnownToPeer()) {
          return isAnswered() || atFirst >= 0 || receipts.confirmed >= stream.outbox.sentUpTo;
        }
        // Peers acknowledge late or never, so silence has to show that the stream was not refused.
        long received = link.payloadReceived;
        return isAnswered()
            && atFirst >= 0
            && (received - atLatest < LITTLE || received - atFirst > PEERS_QUEUE);
      }

      private boolean isAnswered() {
        return ping > 0 && receipts.pingsAnswered >= ping;
      }

      @Override
      public @Nullable UnconfirmedException obstacle(boolean streamIsForgotten) {
        return streamIsForgotten && !stream.isKnownToPeer() ? forgotten(stream) : null;
      }

      @Override
      public @Nullable UnconfirmedException pursue() {
        if (isAnswered()) {
          atLatest = link.payloadReceived;
          atFirst = atFirst < 0 ? atLatest : atFirst;
          ping = link.pings.request();
        } else if (ping == 0 && !stream.is(State.WAITING) && target.isFramed()) {
          ping = link.pings.request();
        }
        return null;
      }

      @Override
      public long deadline() {
        return Time.NEVER;
      }
    };
  }
}
