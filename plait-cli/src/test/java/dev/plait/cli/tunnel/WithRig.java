package dev.plait.cli.tunnel;

import java.io.IOException;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;

abstract class WithRig {
  static final String EVERY_TUNNEL = "dev.plait.cli.tunnel.Rig#everyTunnel";
  static final String TUNNELS_WITH_RESET = "dev.plait.cli.tunnel.Rig#tunnelsWithReset";

  Rig rig;

  @BeforeEach
  void setUp() throws IOException {
    rig = new Rig("127.0.0.1");
  }

  @AfterEach
  void tearDown() throws Exception {
    rig.close();
  }
}
