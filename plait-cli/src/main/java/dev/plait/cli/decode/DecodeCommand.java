package dev.plait.cli.decode;

import dev.plait.cli.common.ProtocolOption;
import dev.plait.config.Protocol;
import java.io.FileInputStream;
import java.io.FileNotFoundException;
import java.io.IOException;
import java.io.InputStream;
import java.io.PrintWriter;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

/** The {@code decode} command. */
@Command(
    name = "decode",
    description = {
      "Print the frames of one direction of a captured connection.",
      "The capture is raw bytes or hex: plain, spaced, with 0x, \\x, commas or colons, or a dump"
          + " from xxd, hexdump, od, Wireshark or Netty. Exits with 1 at the first bad or"
          + " truncated frame."
    },
    footer = {
      "%nExamples:",
      "  plait decode client-to-server.bin",
      "  echo 00 01 0001 00000001 00000000 | plait decode -"
    })
public final class DecodeCommand implements Callable<Integer> {
  @Spec CommandSpec spec;

  @Parameters(paramLabel = "FILE", description = "The capture, or - for standard input.")
  String file;

  @Option(
      names = "--protocol",
      paramLabel = "NAME",
      converter = ProtocolOption.Names.class,
      completionCandidates = ProtocolOption.Names.class,
      description = "The wire format: ${COMPLETION-CANDIDATES}. Default: as the first byte says.")
  @Nullable Protocol protocol;

  @Option(
      names = "--payload",
      paramLabel = "BYTES",
      description = "How much of each frame's payload to show. Default: ${DEFAULT-VALUE}.")
  int payload = 32;

  DecodeCommand() {}

  @Override
  public Integer call() throws IOException {
    if (payload < 0) {
      throw new ParameterException(spec.commandLine(), "--payload must not be negative");
    }
    if (file.equals("-")) {
      print(System.in);
    } else {
      try (InputStream in = new FileInputStream(file)) {
        print(in);
      } catch (FileNotFoundException e) {
        throw new IOException("cannot read " + e.getMessage(), e);
      }
    }
    return 0;
  }

  private void print(InputStream in) throws IOException {
    PrintWriter out = spec.commandLine().getOut();
    try {
      new FramePrinter(Capture.open(in), out, payload).print(protocol);
    } finally {
      out.flush();
    }
  }
}
