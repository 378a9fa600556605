package dev.plait.tests.contract.rig;

import dev.plait.config.Config;
import dev.plait.config.Protocol;
import dev.plait.tests.driver.Driver;
import dev.plait.tests.driver.Drivers;
import dev.plait.tests.driver.Role;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;

/** A dialect on a wiring. */
public record Setup(Protocol protocol, Wiring wiring) {
  public Config.Builder config() {
    return Config.builder().protocol(protocol);
  }

  /** Whether the dialect has acknowledgements, resets, pings and go-away. */
  public boolean isYamux() {
    return protocol == Protocol.YAMUX;
  }

  @Override
  public String toString() {
    return protocol + " over " + wiring;
  }

  /** Each driver over each of its transports, and Netty against blocking, plain and encrypted. */
  static List<Wiring> wirings() {
    List<Wiring> wirings = new ArrayList<>(List.of(Transport.values()));
    List<Driver> drivers = Drivers.all();
    for (Driver driver : drivers) {
      if (!driver.equals(Drivers.BLOCKING)) {
        wirings.add(new Pairing(driver, driver, false));
        wirings.add(new Pairing(driver, driver, true));
      }
    }
    Driver netty = drivers.get(drivers.size() - 1);
    wirings.add(new Pairing(Drivers.BLOCKING, netty, false));
    wirings.add(new Pairing(netty, Drivers.BLOCKING, false));
    wirings.add(new Encrypted(new Pairing(Drivers.BLOCKING, Drivers.NETTY_NIO, false)));
    wirings.add(new Encrypted(new Pairing(Drivers.NETTY_NIO, Drivers.BLOCKING, false)));
    return wirings;
  }

  private record Encrypted(Wiring beneath) implements Wiring {
    @Override
    public Pair connect(Config client, Config server) throws IOException {
      return beneath.connect(
          client.toBuilder().encryption(Tls.SECRET).build(),
          server.toBuilder().encryption(Tls.SECRET).build());
    }

    @Override
    public String toString() {
      return "encrypted " + beneath;
    }
  }

  private record Pairing(Driver client, Driver server, boolean unix) implements Wiring {
    @Override
    public Pair connect(Config clientConfig, Config serverConfig) throws IOException {
      Sockets sockets = unix ? Sockets.unix() : Sockets.tcp();
      return new Pair(
          client.start(sockets.near(), clientConfig, Role.CLIENT),
          server.start(sockets.far(), serverConfig, Role.SERVER));
    }

    @Override
    public String toString() {
      return (unix ? "UNIX" : "TCP") + " from " + client + " to " + server;
    }
  }
}
