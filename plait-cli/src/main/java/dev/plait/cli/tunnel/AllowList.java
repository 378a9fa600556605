package dev.plait.cli.tunnel;

import dev.plait.cli.common.HostPort;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.List;
import java.util.function.Function;

/**
 * What a client may have the server connect to, or listen on. A request is resolved once, and the
 * addresses that were judged are the ones that are used, so a name cannot change in between.
 */
final class AllowList {
  private final List<Rule> rules;
  private final boolean listening;

  private AllowList(List<Rule> rules, boolean listening) {
    this.rules = List.copyOf(rules);
    this.listening = listening;
  }

  static AllowList ofDestinations(List<Rule> rules) {
    return new AllowList(rules, false);
  }

  static AllowList ofListeners(List<Rule> rules) {
    return new AllowList(rules, true);
  }

  boolean isEmpty() {
    return rules.isEmpty();
  }

  /** Returns whether {@link #admit} might have to look up a name. */
  boolean needsLookup(HostPort request) {
    return Resolver.isName(request.host())
        || rules.stream().anyMatch(rule -> rule.covers(request.port()) && rule.name().isPresent());
  }

  /**
   * Returns the allowed addresses of {@code request}, of which there is at least one.
   *
   * @param lookup gives a host's addresses, or none
   */
  List<InetSocketAddress> admit(HostPort request, Function<String, List<InetAddress>> lookup)
      throws Refusal {
    List<Rule> candidates = rules.stream().filter(rule -> rule.covers(request.port())).toList();
    if (candidates.isEmpty()) {
      throw forbidden(request);
    }
    List<InetSocketAddress> allowed =
        Resolver.addressesOf(request, lookup).stream()
            // Connecting to the wildcard reaches this machine, by an address that no rule judged.
            .filter(address -> listening || !address.getAddress().isAnyLocalAddress())
            .filter(
                address ->
                    candidates.stream().anyMatch(r -> r.covers(address.getAddress(), lookup)))
            .toList();
    if (!allowed.isEmpty()) {
      return allowed;
    }
    for (Rule rule : candidates) {
      if (rule.name().filter(name -> lookup.apply(name).isEmpty()).isPresent()) {
        throw Refusal.failed(request + " is not allowed while a rule's name does not resolve");
      }
    }
    throw forbidden(request);
  }

  private Refusal forbidden(HostPort request) {
    String flag = listening ? "--allow-listen " : "--allow ";
    return Refusal.forbidden(request + " is not allowed; start the server with " + flag + request);
  }
}
