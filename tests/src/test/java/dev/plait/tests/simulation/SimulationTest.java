package dev.plait.tests.simulation;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;

class SimulationTest {
  private final Seeds seeds = new Seeds();

  @Test
  void everyCheckHoldsUnderRandomOperationsAndFaults() {
    seeds.run(0, 8000, null);
  }

  @Test
  void aSeedAlwaysGivesTheSameRun() {
    List<String> first = new ArrayList<>();
    List<String> second = new ArrayList<>();
    seeds.run(0, 20, first::add);
    seeds.run(0, 20, second::add);
    assertThat(first).hasSizeGreaterThan(1000).isEqualTo(second);
  }
}
