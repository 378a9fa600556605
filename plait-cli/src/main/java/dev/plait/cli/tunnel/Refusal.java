package dev.plait.cli.tunnel;

import dev.plait.cli.common.Commands;
import java.io.IOException;

/** A request that one end turned down, with a message that the other end may see. */
final class Refusal extends IOException {
  private static final long serialVersionUID = 1L;
  private static final int FAILED = 1;
  private static final int FORBIDDEN = 2;

  private final boolean forbidden;

  private Refusal(String message, boolean forbidden) {
    super(message);
    this.forbidden = forbidden;
  }

  /** Returns a refusal that asking again will not change. */
  static Refusal forbidden(String message) {
    return new Refusal(message, true);
  }

  /** Returns a refusal that may pass. */
  static Refusal failed(String message) {
    return new Refusal(message, false);
  }

  static Refusal of(Throwable failure) {
    return failure instanceof Refusal refusal ? refusal : failed(Commands.describe(failure));
  }

  static Refusal from(Header answer) {
    return answer.kind() == Header.Kind.REFUSED
        ? new Refusal(answer.text(), answer.tag() == FORBIDDEN)
        : failed("the peer's answer is of an unknown kind");
  }

  boolean isForbidden() {
    return forbidden;
  }

  Header toHeader() {
    return new Header(
        Header.Kind.REFUSED, forbidden ? FORBIDDEN : FAILED, 0, Commands.describe(this));
  }
}
