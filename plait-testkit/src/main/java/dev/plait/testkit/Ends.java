package dev.plait.testkit;

import java.util.List;
import java.util.function.LongSupplier;

/** Two ends joined by a lane in each direction. */
record Ends(LinkEnd client, LinkEnd server, LinkControl control) {
  static Ends join(Link link, LongSupplier clock, boolean blocking) {
    Lane up = new Lane(link, 0, clock);
    Lane down = new Lane(link, 1, clock);
    return new Ends(
        new LinkEnd(down, up, blocking),
        new LinkEnd(up, down, blocking),
        new ControlGroup(List.of(up, down)));
  }
}
