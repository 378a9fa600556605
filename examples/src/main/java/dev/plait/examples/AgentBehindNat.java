package dev.plait.examples;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.plait.Session;
import dev.plait.SessionPool;
import dev.plait.Stream;
import dev.plait.config.Config;
import dev.plait.pool.PoolConfig;
import dev.plait.secure.Encryption;
import java.io.IOException;
import java.net.SocketAddress;
import java.nio.channels.ServerSocketChannel;
import java.nio.file.Path;
import java.util.List;
import java.util.function.Consumer;

/** An agent that only dials out, and a hub that calls it. The argument names their secret file. */
public final class AgentBehindNat {
  private AgentBehindNat() {}

  public static void main(String[] args) throws IOException {
    Config config = Config.builder().encryption(Encryption.secretFile(Path.of(args[0]))).build();
    try (ServerSocketChannel hub = ServerSocketChannel.open().bind(Loopback.FREE_PORT)) {
      SessionPool agent = startAgent(List.of(hub.getLocalAddress()), config);
      try (agent) {
        call(hub, config, "hello");
        call(hub, config, "hello again"); // The first session has ended, and the agent is back.
      }
    }
  }

  private static SessionPool startAgent(List<SocketAddress> hubs, Config config) {
    PoolConfig stayConnected = PoolConfig.builder().minSize(hubs.size()).size(hubs.size()).build();
    Consumer<Stream> inbound = stream -> new Thread(() -> EchoServer.echo(stream)).start();
    return SessionPool.of(hubs, config, stayConnected, inbound);
  }

  private static void call(ServerSocketChannel hub, Config config, String text) throws IOException {
    try (Session session = Session.server(hub.accept(), config);
        Stream stream = session.open()) {
      stream.outputStream().write(text.getBytes(UTF_8));
      stream.shutdownOutput();
      System.out.println(new String(stream.inputStream().readAllBytes(), UTF_8));
    }
  }
}
