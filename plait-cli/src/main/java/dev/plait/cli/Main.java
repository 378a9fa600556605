package dev.plait.cli;

import dev.plait.cli.bench.BenchCommand;
import dev.plait.cli.common.Commands;
import dev.plait.cli.decode.DecodeCommand;
import dev.plait.cli.demo.DemoCommand;
import dev.plait.cli.tunnel.ClientCommand;
import dev.plait.cli.tunnel.ServerCommand;
import java.util.Objects;
import picocli.CommandLine.Command;
import picocli.CommandLine.IVersionProvider;
import picocli.CommandLine.ScopeType;

/** The plait command. */
@Command(
    name = "plait",
    description = "Carries many streams over one connection, with yamux or smux.",
    mixinStandardHelpOptions = true,
    versionProvider = Main.Version.class,
    scope = ScopeType.INHERIT,
    synopsisSubcommandLabel = "COMMAND",
    subcommands = {
      DemoCommand.class,
      ServerCommand.class,
      ClientCommand.class,
      DecodeCommand.class,
      BenchCommand.class,
      KeygenCommand.class,
      CompletionCommand.class,
    })
public final class Main {
  Main() {}

  /** Runs the command and exits: with 0 on success, 1 on failure and 2 on wrong usage. */
  public static void main(String[] args) {
    Commands.runAndExit(new Main(), args);
  }

  static final class Version implements IVersionProvider {
    @Override
    public String[] getVersion() {
      String version = Main.class.getPackage().getImplementationVersion();
      return new String[] {"plait " + Objects.requireNonNullElse(version, "(unpackaged)")};
    }
  }
}
