package dev.plait.cli.common;

import java.util.Iterator;
import java.util.Locale;
import java.util.stream.Stream;
import picocli.CommandLine.ITypeConverter;
import picocli.CommandLine.TypeConversionException;

/**
 * An enum as an option's values, in lower case. A subclass serves as both the option's converter
 * and its completion candidates.
 *
 * @param <E> the enum
 */
public abstract class Choices<E extends Enum<E>> implements ITypeConverter<E>, Iterable<String> {
  private final Class<E> type;

  /** Offers every constant of {@code type}. */
  protected Choices(Class<E> type) {
    this.type = type;
  }

  /** Returns a constant as the user types it. */
  public static String nameOf(Enum<?> constant) {
    return constant.name().toLowerCase(Locale.ROOT);
  }

  /** Returns the error for a value that is none of {@code names}. */
  public static TypeConversionException notAmong(String text, Iterable<String> names) {
    return new TypeConversionException("'" + text + "' is not one of " + String.join(", ", names));
  }

  @Override
  public E convert(String text) {
    return Stream.of(type.getEnumConstants())
        .filter(constant -> constant.name().equalsIgnoreCase(text))
        .findAny()
        .orElseThrow(() -> notAmong(text, this));
  }

  @Override
  public Iterator<String> iterator() {
    return Stream.of(type.getEnumConstants()).map(Choices::nameOf).iterator();
  }
}
