package dev.plait.tests.driver;

import java.util.List;

/** Every driver that the shared suites run on. */
public final class Drivers {
  public static final Driver BLOCKING = new BlockingDriver();
  public static final Driver NETTY_NIO = new NettyDriver(false);

  /** Linux always has epoll, so there a native library that does not load fails the run. */
  private static final List<Driver> ALL =
      System.getProperty("os.name").equals("Linux")
          ? List.of(BLOCKING, NETTY_NIO, new NettyDriver(true))
          : List.of(BLOCKING, NETTY_NIO);

  private Drivers() {}

  public static List<Driver> all() {
    return ALL;
  }
}
