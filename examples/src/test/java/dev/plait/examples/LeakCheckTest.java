package dev.plait.examples;

import static org.assertj.core.api.Assertions.assertThatIllegalStateException;

import io.netty.buffer.ByteBufAllocator;
import org.junit.jupiter.api.Test;

class LeakCheckTest {
  @Test
  void findsABufferThatWasNotReleased() {
    ByteBufAllocator.DEFAULT.buffer(1);
    assertThatIllegalStateException().isThrownBy(() -> new LeakCheck().afterAll(null));
  }
}
