package dev.plait.tests.fuzz;

import dev.plait.config.Protocol;

/** Jazzer's entry point. Its one argument names the dialect. */
public final class FuzzTarget {
  private static Protocol protocol;

  private FuzzTarget() {}

  public static void fuzzerInitialize(String[] args) {
    protocol = Protocol.valueOf(args[0]);
  }

  public static void fuzzerTestOneInput(byte[] input) {
    new HostileSession(protocol, input).run();
  }
}
