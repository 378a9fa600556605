package dev.plait.cli.bench;

import dev.plait.cli.common.Choices;
import dev.plait.testkit.Link;
import java.util.Iterator;
import picocli.CommandLine.ITypeConverter;

/** The values of {@code --link}. */
final class LinkNames implements ITypeConverter<String>, Iterable<String> {
  @Override
  public String convert(String name) {
    if (!Link.names().contains(name)) {
      throw Choices.notAmong(name, this);
    }
    return name;
  }

  @Override
  public Iterator<String> iterator() {
    return Link.names().iterator();
  }
}
