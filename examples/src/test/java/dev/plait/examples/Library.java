package dev.plait.examples;

import java.nio.file.Path;
import java.util.concurrent.CompletableFuture;

/**
 * A library's server and its client. The server has three paths: {@code /echo} returns the body as
 * it comes, {@code /file} returns the site's file, and {@code /held} returns the body once the site
 * lets it.
 */
interface Library {
  record Protocol(String version, boolean tls) {
    boolean http2() {
      return version.equals("HTTP/2.0");
    }
  }

  record Reply(Protocol protocol, Contents contents) {
    Reply(Protocol protocol, byte[] body) {
      this(protocol, Contents.of(body));
    }
  }

  record Site(Path file, CompletableFuture<Void> held, CompletableFuture<Void> released) {
    Site(Path file) {
      this(file, new CompletableFuture<>(), new CompletableFuture<>());
    }

    CompletableFuture<Void> hold() {
      held.complete(null);
      return released.copy();
    }
  }

  /** Starts a server, which takes the place of one that was shut down. */
  void listen() throws Exception;

  CompletableFuture<Reply> call(String host, String path, byte[] body);

  /** Returns once a graceful shutdown of the server is under way, with a future of its end. */
  CompletableFuture<?> shutDown() throws Exception;

  void stop() throws Exception;
}
