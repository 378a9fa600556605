package dev.plait.net;

import dev.plait.Stream;
import java.io.IOException;
import java.time.Duration;

/** Where a socket gets its stream when it connects. */
@FunctionalInterface
interface Opener {
  Stream open(Duration timeout) throws IOException;
}
