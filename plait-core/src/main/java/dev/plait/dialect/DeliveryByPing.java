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

  /**
   * Pings that follow each other at once can all overtake that queue, if go-yamux's sender loses
   * its processor at each answer. A pause lets it run. The length is a guess at a busy machine.
   */
  private static final long TIME_TO_REFUSE = 50 * Time.MILLISECOND;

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
      /** The number of the ping whose answer it needs; 0 while none has been asked for. */
      private long ping;

      private long pausedUntil;

      /** The session's payload received by the first answer; -1 before that. */
      private long atFirst = -1;

      /** The same when the ping was asked for. */
      private long atPing;

      @Override
      public boolean isGiven() {
        if (stream.isKnownToPeer()) {
          return isAnswered() || atFirst >= 0 || receipts.confirmed >= stream.outbox.sentUpTo;
        }
        // Peers acknowledge late or never, so silence has to show that the stream was not refused.
        long received = link.payloadReceived;
        return isAnswered()
            && atFirst >= 0
            && (received - atPing < LITTLE || received - atFirst > PEERS_QUEUE);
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
          ping = 0;
          if (atFirst < 0) {
            atFirst = link.payloadReceived;
            pausedUntil = session.now + TIME_TO_REFUSE;
          }
        }
        if (ping == 0 && !isPaused() && !stream.is(State.WAITING) && target.isFramed()) {
          atPing = link.payloadReceived;
          ping = link.pings.request();
        }
        return null;
      }

      private boolean isPaused() {
        return session.now < pausedUntil;
      }

      @Override
      public long deadline() {
        return isPaused() ? pausedUntil : Time.NEVER;
      }
    };
  }
}
