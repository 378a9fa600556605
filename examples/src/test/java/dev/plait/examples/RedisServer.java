package dev.plait.examples;

import java.io.BufferedReader;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.nio.file.Path;

/** A redis-server from the path, on a free port of loopback, that saves nothing. */
record RedisServer(Process process, InetSocketAddress address) implements AutoCloseable {
  static RedisServer start(Path folder) throws IOException {
    InetAddress loopback = InetAddress.getLoopbackAddress();
    InetSocketAddress address;
    try (ServerSocket free = new ServerSocket(0, 1, loopback)) {
      address = new InetSocketAddress(loopback, free.getLocalPort());
    }
    String host = loopback.getHostAddress();
    String port = Integer.toString(address.getPort());
    Process process =
        new ProcessBuilder("redis-server", "--bind", host, "--port", port, "--save", "")
            .directory(folder.toFile())
            .redirectErrorStream(true)
            .start();
    StringBuilder log = new StringBuilder();
    BufferedReader lines = process.inputReader();
    for (String line = lines.readLine(); line != null; line = lines.readLine()) {
      if (line.contains("Ready to accept connections")) {
        return new RedisServer(process, address);
      }
      log.append('\n').append(line);
    }
    throw new IOException("redis-server did not start:" + log);
  }

  @Override
  public void close() {
    process.destroyForcibly().onExit().join();
  }
}
