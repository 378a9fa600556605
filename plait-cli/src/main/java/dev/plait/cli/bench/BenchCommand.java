package dev.plait.cli.bench;

import picocli.CommandLine.Command;

/** The {@code bench} command. */
@Command(
    name = "bench",
    description = "Measure a multiplexer, as iperf measures TCP.",
    synopsisSubcommandLabel = "COMMAND",
    subcommands = {RunCommand.class, ServeCommand.class, RelayCommand.class})
public final class BenchCommand {
  BenchCommand() {}
}
