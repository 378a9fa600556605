package dev.plait.leakcheck;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.netty.buffer.ByteBufAllocator;
import io.netty.util.ResourceLeakDetector;
import org.junit.jupiter.api.Test;

class LeakCheckTest {
  @Test
  void isInstalledByBeingOnTheClassPathAndNamesWhereALeakedBufferWasMade() {
    assertThat(ResourceLeakDetector.getLevel()).isEqualTo(ResourceLeakDetector.Level.PARANOID);
    leak();
    assertThatThrownBy(LeakCheck::check).hasMessageContaining("LeakCheckTest.leak");
  }

  private static void leak() {
    ByteBufAllocator.DEFAULT.directBuffer(1).writeByte(1);
  }
}
