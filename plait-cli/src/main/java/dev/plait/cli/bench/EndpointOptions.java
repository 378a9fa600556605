package dev.plait.cli.bench;

import dev.plait.cli.common.Choices;
import dev.plait.cli.common.HostPort;
import dev.plait.cli.common.ProtocolOption;
import dev.plait.cli.common.SecretOptions;
import dev.plait.config.Config;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.function.UnaryOperator;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** The options that {@code serve} and {@code run} share. */
final class EndpointOptions {
  @Mixin ProtocolOption protocol;
  @Mixin SecretOptions secret;

  @Option(
      names = "--api",
      paramLabel = "NAME",
      converter = Api.Names.class,
      completionCandidates = Api.Names.class,
      description = "The API to use: ${COMPLETION-CANDIDATES}. Default: netty.")
  Api api = Api.NETTY;

  Endpoint endpoint(HostPort address, UnaryOperator<Config.Builder> changes) throws IOException {
    Config.Builder config = protocol.config();
    secret.fromFile().ifPresent(config::encryption);
    return new Endpoint(address.resolve(), changes.apply(config).build());
  }

  /** Returns the arguments that set a server up to match. */
  List<String> toArguments() throws IOException {
    List<String> arguments = new ArrayList<>(secret.toArguments());
    arguments.addAll(List.of("--protocol", protocol.name(), "--api", Choices.nameOf(api)));
    return arguments;
  }

  String describe() {
    return protocol.name()
        + ", "
        + Choices.nameOf(api)
        + " API"
        + (secret.hasFile() ? ", encrypted" : "");
  }
}
