package dev.plait.cli.common;

import dev.plait.config.Config;
import dev.plait.config.Protocol;
import picocli.CommandLine.Option;

/** The {@code --protocol} option, as a mixin. */
public final class ProtocolOption {
  @Option(
      names = "--protocol",
      paramLabel = "NAME",
      converter = Names.class,
      completionCandidates = Names.class,
      description =
          "The wire format, the same at both ends: ${COMPLETION-CANDIDATES}. Default: yamux.")
  private Protocol protocol = Protocol.YAMUX;

  /** Returns the chosen protocol as the user types it. */
  public String name() {
    return Choices.nameOf(protocol);
  }

  /** Returns the default settings with the chosen protocol. */
  public Config.Builder config() {
    return Config.builder().protocol(protocol);
  }

  /** The protocols as an option's values. */
  public static final class Names extends Choices<Protocol> {
    Names() {
      super(Protocol.class);
    }
  }
}
