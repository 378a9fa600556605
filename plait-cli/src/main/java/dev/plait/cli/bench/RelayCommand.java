package dev.plait.cli.bench;

import dev.plait.cli.common.Commands;
import dev.plait.cli.common.HostPort;
import dev.plait.testkit.Link;
import dev.plait.testkit.TcpRelay;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

@Command(
    name = "relay",
    description = "Forward TCP connections over a simulated link.",
    footer = {
      "%nExample:",
      "  plait bench relay --listen 127.0.0.1:7001 --connect 127.0.0.1:7000 --link far"
    })
final class RelayCommand implements Callable<Integer> {
  @Spec CommandSpec spec;

  @Option(
      names = "--listen",
      required = true,
      paramLabel = "HOST:PORT",
      description = "Where clients connect. Port 0 picks a free port.")
  HostPort listen;

  @Option(
      names = "--connect",
      required = true,
      paramLabel = "HOST:PORT",
      description = "The server to forward to.")
  HostPort connect;

  @Option(
      names = "--link",
      required = true,
      paramLabel = "NAME",
      converter = LinkNames.class,
      completionCandidates = LinkNames.class,
      description = "The link: ${COMPLETION-CANDIDATES}.")
  String link;

  @Override
  public Integer call() throws IOException, InterruptedException {
    try (TcpRelay relay = start(listen.resolve(), connect.resolve())) {
      Commands.announce(spec.commandLine().getOut(), relay.address());
      Thread.currentThread().join();
    }
    return 0;
  }

  private TcpRelay start(InetSocketAddress from, InetSocketAddress to) throws IOException {
    try {
      return TcpRelay.start(Link.named(link), from, to);
    } catch (IOException e) {
      throw listen.cannotListen(e);
    }
  }
}
