package dev.plait.netty;

import dev.plait.netty.Wiring.Wire;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.params.Parameter;

/** The base of a parameterized class whose every test must come out the same on each wire. */
abstract class OnEveryWire {
  @Parameter Wire wire;
  Wiring net;

  @BeforeEach
  void wire() {
    net = new Wiring(wire);
  }

  @AfterEach
  void unwire() {
    net.close();
  }
}
