package dev.plait.tests.driver;

import java.util.List;

/** Every driver that the shared suites run on. */
public final class Drivers {
  public static final Driver BLOCKING = new BlockingDriver();

  private Drivers() {}

  public static List<Driver> all() {
    return List.of(BLOCKING);
  }
}
