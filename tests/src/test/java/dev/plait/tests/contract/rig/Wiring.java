package dev.plait.tests.contract.rig;

import dev.plait.config.Config;
import java.io.IOException;

/** A way to join two sessions: their drivers, and the connection between them. */
public interface Wiring {
  Pair connect(Config client, Config server) throws IOException;
}
