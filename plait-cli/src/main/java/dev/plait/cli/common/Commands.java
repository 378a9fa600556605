package dev.plait.cli.common;

import java.io.IOException;
import java.io.PrintWriter;
import java.io.UncheckedIOException;
import java.net.InetSocketAddress;
import java.util.List;
import java.util.Objects;
import picocli.CommandLine;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.ParseResult;
import picocli.CommandLine.UnmatchedArgumentException;

/**
 * How every command runs and reports. A command fails by throwing an {@link IOException} (exit code
 * 1) or a {@link ParameterException} (2), whose message becomes one line on standard error.
 */
public final class Commands {
  /** Starts the line that a command prints once it accepts connections. */
  public static final String LISTENING = "listening on ";

  private static final String LOG_FORMAT = "java.util.logging.SimpleFormatter.format";

  private Commands() {}

  /** Runs a command as the whole of this process. */
  public static void runAndExit(Object command, String... args) {
    System.getProperties().putIfAbsent(LOG_FORMAT, "plait: %5$s%n");
    System.exit(parser(command).execute(args));
  }

  /** Returns a parser that knows the shared option types and reports errors in one line. */
  public static CommandLine parser(Object command) {
    return new CommandLine(command)
        .registerConverter(HostPort.class, HostPort::parse)
        .setExpandAtFiles(false)
        .setParameterExceptionHandler(Commands::wrongUsage)
        .setExecutionExceptionHandler(Commands::failed);
  }

  /** Says that a listener accepts connections, in the form that scripts wait for. */
  public static void announce(PrintWriter out, InetSocketAddress address) {
    out.println(LISTENING + HostPort.of(address));
    out.flush();
  }

  /** Prints one line, in which a peer's or user's text cannot act on the terminal. */
  public static void report(PrintWriter err, String message) {
    StringBuilder line = new StringBuilder("plait: ");
    message.codePoints().forEach(c -> line.appendCodePoint(Character.isISOControl(c) ? ' ' : c));
    err.println(line);
    err.flush();
  }

  /** Returns a failure's message, or its type if it has none. */
  public static String describe(Throwable failure) {
    return Objects.requireNonNullElse(failure.getMessage(), failure.getClass().getSimpleName());
  }

  private static int wrongUsage(ParameterException e, String[] args) {
    CommandLine command = e.getCommandLine();
    String advice = "see '" + command.getCommandSpec().qualifiedName() + " --help'";
    if (e instanceof UnmatchedArgumentException unmatched) {
      List<String> similar = unmatched.getSuggestions();
      advice = similar.isEmpty() ? advice : "did you mean '" + similar.get(0) + "'?";
    } else if (!command.getSubcommands().isEmpty()) {
      advice = "choose from " + String.join(", ", command.getSubcommands().keySet());
    }
    report(command.getErr(), describe(e) + "; " + advice);
    return ExitCode.USAGE;
  }

  private static int failed(Exception e, CommandLine command, ParseResult parsed) {
    Throwable failure = e instanceof UncheckedIOException unchecked ? unchecked.getCause() : e;
    report(
        command.getErr(),
        failure instanceof IOException
            ? describe(failure)
            : "internal error: " + e + "; set PLAIT_DEBUG=1 for a stack trace");
    if (System.getenv("PLAIT_DEBUG") != null) {
      e.printStackTrace(command.getErr());
    }
    return ExitCode.SOFTWARE;
  }
}
