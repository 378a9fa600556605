package dev.plait.tests.interop;

import dev.plait.config.Config;
import dev.plait.tests.driver.Driver;
import dev.plait.tests.driver.Drivers;
import dev.plait.tests.driver.Role;
import java.util.ArrayList;
import java.util.List;

/** One way of joining Plait to a peer. */
record Pairing(Driver driver, Role role, Peer peer) {
  /** The name of {@link #all} for a {@code MethodSource}. */
  static final String ALL = "dev.plait.tests.interop.Pairing#all";

  static List<Pairing> all() {
    return with(Peer.values());
  }

  static List<Pairing> with(Peer... peers) {
    List<Pairing> pairings = new ArrayList<>();
    for (Driver driver : Drivers.all()) {
      for (Peer peer : peers) {
        for (Role role : Role.values()) {
          if (!isRedundant(driver, role)) {
            pairings.add(new Pairing(driver, role, peer));
          }
        }
      }
    }
    return pairings;
  }

  /**
   * Netty's transports differ only below the session, so where there are two they share the roles.
   */
  private static boolean isRedundant(Driver driver, Role role) {
    List<Driver> netty = Drivers.all().stream().filter(each -> each != Drivers.BLOCKING).toList();
    return driver != Drivers.BLOCKING
        && driver != netty.get(role == Role.CLIENT ? 0 : netty.size() - 1);
  }

  Config.Builder config() {
    return Config.builder().protocol(peer.protocol());
  }

  Conversation connect() throws Exception {
    return connect(config());
  }

  Conversation connect(Config.Builder config, String... peerFlags) throws Exception {
    return Conversation.start(this, config.build(), peerFlags);
  }

  @Override
  public String toString() {
    return driver + " " + role + " of " + peer;
  }
}
