package dev.plait.secure.internal;

import javax.net.ssl.SSLEngine;

/** An SSLEngine that can send frames of its own between key updates; see {@link Spacer}. */
public interface SpacesKeyUpdates {
  void spaceWith(Spacer spacer);

  /** Promises that {@code engine}, as yet unused, will carry one session's frames and no more. */
  static void carriesFrames(SSLEngine engine) {
    if (engine instanceof SpacesKeyUpdates spacing) {
      spacing.spaceWith(new Spacer());
    }
  }
}
