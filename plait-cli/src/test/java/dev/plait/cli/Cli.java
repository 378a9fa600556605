package dev.plait.cli;

import dev.plait.cli.common.Commands;
import java.io.PrintWriter;
import java.io.StringWriter;

/** What a run of the plait command, inside the test's JVM, came to. */
public record Cli(int exitCode, String out, String err) {
  public static Cli run(String... args) {
    StringWriter out = new StringWriter();
    StringWriter err = new StringWriter();
    int exitCode =
        Commands.parser(new Main())
            .setOut(new PrintWriter(out, true))
            .setErr(new PrintWriter(err, true))
            .execute(args);
    return new Cli(exitCode, out.toString(), err.toString());
  }
}
