package dev.plait.tests.contract.rig;

import static dev.plait.config.Protocol.SMUX1;
import static dev.plait.config.Protocol.SMUX2;
import static dev.plait.config.Protocol.YAMUX;

import dev.plait.config.Protocol;
import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;
import java.util.stream.Stream;
import org.junit.jupiter.api.extension.ExtensionContext;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.ArgumentsProvider;
import org.junit.jupiter.params.provider.ArgumentsSource;
import org.junit.jupiter.params.support.ParameterDeclarations;

/** Runs a test with each {@link Subject}: every driver, in each dialect. */
@Retention(RetentionPolicy.RUNTIME)
@Target(ElementType.METHOD)
@ParameterizedTest(name = "{0}")
@ArgumentsSource(OnEveryDriver.Subjects.class)
public @interface OnEveryDriver {
  Protocol[] value() default {YAMUX, SMUX1, SMUX2};

  /** Lists them. */
  final class Subjects implements ArgumentsProvider {
    @Override
    public Stream<Arguments> provideArguments(
        ParameterDeclarations parameters, ExtensionContext context) {
      return Subject.all(context.getRequiredTestMethod().getAnnotation(OnEveryDriver.class).value())
          .stream()
          .map(Arguments::of);
    }
  }
}
