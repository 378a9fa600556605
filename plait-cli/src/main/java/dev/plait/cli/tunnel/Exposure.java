package dev.plait.cli.tunnel;

import dev.plait.cli.common.HostPort;
import java.net.InetSocketAddress;

/** The rule that a session without encryption stays on this machine. */
final class Exposure {
  private Exposure() {}

  static boolean isLoopback(InetSocketAddress address) {
    return address.getAddress().isLoopbackAddress();
  }

  static String needsSecret(HostPort address) {
    return address
        + " is beyond loopback, which needs a secret: make one with 'plait keygen' and give both"
        + " ends --secret-file or PLAIT_SECRET, or give --insecure to go without";
  }
}
