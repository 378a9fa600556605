package dev.plait.tests.contract.rig;

import dev.plait.config.Config;
import dev.plait.config.Protocol;
import dev.plait.tests.driver.Driver;
import dev.plait.tests.driver.Drivers;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;

/** A dialect on a driver, for tests that hold the other end of the connection themselves. */
public record Subject(Protocol protocol, Driver driver) {
  public Config.Builder config() {
    return Config.builder().protocol(protocol);
  }

  public Frames frames() {
    return new Frames(protocol);
  }

  public boolean isYamux() {
    return protocol == Protocol.YAMUX;
  }

  @Override
  public String toString() {
    return protocol + " on " + driver;
  }

  /** Every driver in each of these dialects. */
  public static List<Subject> all(Protocol... protocols) {
    List<Driver> drivers = new ArrayList<>(Drivers.all());
    drivers.add(new ThreadedDriver());
    return Stream.of(protocols)
        .flatMap(protocol -> drivers.stream().map(driver -> new Subject(protocol, driver)))
        .toList();
  }
}
