package dev.plait.tests.contract.engine;

import static dev.plait.config.Protocol.SMUX2;
import static dev.plait.config.Protocol.YAMUX;
import static dev.plait.tests.contract.engine.Engines.config;
import static dev.plait.tests.contract.engine.Engines.pair;
import static dev.plait.tests.contract.engine.Engines.readToEnd;
import static dev.plait.tests.contract.rig.Bytes.MIB;
import static dev.plait.tests.contract.rig.Bytes.WINDOW;
import static java.time.Duration.ofHours;
import static java.time.Duration.ofMillis;
import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import dev.plait.config.Config;
import dev.plait.config.MemoryBudget;
import dev.plait.config.Protocol;
import dev.plait.engine.Engine;
import dev.plait.engine.EngineStream;
import dev.plait.secure.Encryption;
import dev.plait.testkit.EnginePair;
import java.lang.reflect.Method;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.Executors;
import java.util.concurrent.ThreadFactory;
import javax.net.ssl.SSLContext;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Settings are checked when built, and mean what they say at their extremes. */
class ConfigTest {
  @Test
  void theDefaultsAreTheDocumentedLimits() {
    assertThat(Config.defaults())
        .returns(YAMUX, Config::protocol)
        .returns(96L * MIB, Config::memoryLimit)
        .returns(8192, Config::maxStreams)
        .returns(1024, Config::acceptBacklog)
        .returns(256, Config::maxPendingOpens)
        .returns(WINDOW, Config::initialWindow)
        .returns(32 * MIB, Config::maxWindow);
  }

  @Test
  void everyNumberAndDurationRejectsANegativeValueByName() throws Exception {
    Map<Class<?>, Object> negative =
        Map.of(int.class, -5, long.class, -5L, Duration.class, ofSeconds(-5));
    List<Method> numeric =
        setters().stream().filter(each -> negative.containsKey(typeOf(each))).toList();
    assertThat(numeric).hasSizeGreaterThan(10);
    for (Method setter : numeric) {
      Config.Builder builder = Config.builder();
      setter.invoke(builder, negative.get(typeOf(setter)));
      assertThatIllegalArgumentException()
          .isThrownBy(builder::build)
          .withMessageContainingAll(setter.getName(), "-5");
    }
  }

  @Test
  void settingsThatCannotWorkAreRejected() {
    assertThatIllegalArgumentException()
        .isThrownBy(Config.builder().initialWindow(2 * MIB).maxWindow(MIB)::build)
        .withMessageContainingAll("maxWindow", "initialWindow");
    assertThatIllegalArgumentException().isThrownBy(Config.builder().maxFrameSize(MIB + 1)::build);
    assertThatIllegalArgumentException()
        .isThrownBy(Config.builder().firstStreamId(1L << 32)::build);
    assertThatIllegalArgumentException().isThrownBy(() -> MemoryBudget.of(0));
  }

  @Test
  void toBuilderKeepsEverySetting() throws Exception {
    Map<Class<?>, Object> unusual =
        Map.of(
            int.class,
            300_000,
            long.class,
            300_000L,
            boolean.class,
            false,
            Duration.class,
            ofMillis(123),
            Protocol.class,
            SMUX2,
            Encryption.class,
            Encryption.tls(SSLContext.getDefault()),
            ThreadFactory.class,
            Executors.defaultThreadFactory(),
            MemoryBudget.class,
            MemoryBudget.of(MIB));
    Config.Builder builder = Config.builder();
    for (Method setter : setters()) {
      setter.invoke(builder, unusual.get(typeOf(setter)));
    }

    Config copy = builder.build().toBuilder().build();

    for (Method setter : setters()) {
      Object value = Config.class.getMethod(setter.getName()).invoke(copy);
      assertThat(value instanceof Optional<?> optional ? optional.orElseThrow() : value)
          .as(setter.getName())
          .isEqualTo(unusual.get(typeOf(setter)));
    }
  }

  @ParameterizedTest
  @EnumSource
  void theLongestDurationsAndLargestLimitsOverflowNothing(Protocol protocol) throws Exception {
    Config.Builder builder =
        config(protocol)
            .initialWindow(1024 * MIB)
            .maxWindow(1024 * MIB)
            .maxStreams(1 << 24)
            .maxPendingOpens(1 << 24)
            .sharedBudget(MemoryBudget.of(Long.MAX_VALUE));
    for (Method setter : setters()) {
      if (typeOf(setter) == Duration.class) {
        setter.invoke(builder, ofSeconds(Long.MAX_VALUE));
      }
    }
    EnginePair pair = pair(builder);
    Ends ends = Ends.open(pair);
    ends.transfer(pair, MIB);
    ends.near().close();
    pair.runFor(ofHours(1));

    assertThat(readToEnd(pair, ends.far())).isEmpty();
    assertThat(pair.client().stats().closingStreams()).isOne();
  }

  @Test
  void aWeightIsFromOneToTwoHundredAndFiftySix() throws Exception {
    EngineStream stream = Engine.client(Config.defaults(), 0).open();
    assertThatIllegalArgumentException().isThrownBy(() -> stream.setWeight(0));
    assertThatIllegalArgumentException().isThrownBy(() -> stream.setWeight(257));
    stream.setWeight(256);
    assertThat(stream.weight()).isEqualTo(256);
  }

  private static List<Method> setters() {
    return Arrays.stream(Config.Builder.class.getMethods())
        .filter(method -> method.getReturnType() == Config.Builder.class)
        .filter(method -> method.getParameterCount() == 1)
        .toList();
  }

  private static Class<?> typeOf(Method setter) {
    return setter.getParameterTypes()[0];
  }
}
