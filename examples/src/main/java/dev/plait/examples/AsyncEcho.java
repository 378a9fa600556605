package dev.plait.examples;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.concurrent.CompletableFuture.completedFuture;
import static java.util.concurrent.CompletableFuture.failedFuture;

import dev.plait.Session;
import dev.plait.Stream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;

/** An echo server and a thousand calls to it at once, with no thread for any stream. */
@SuppressWarnings("FutureReturnValueIgnored") // The last stage of each chain handles its failure.
public final class AsyncEcho {
  private AsyncEcho() {}

  public static void main(String[] args) throws IOException {
    Loopback tcp = Loopback.connect();
    try (Session client = Session.client(tcp.dialled());
        Session server = Session.server(tcp.accepted())) {
      acceptAll(server);
      List<CompletableFuture<String>> replies = new ArrayList<>();
      for (int i = 1; i <= 1000; i++) {
        replies.add(call(client, "call " + i));
      }
      List<String> all = replies.stream().map(CompletableFuture::join).toList();
      System.out.println(all.get(0) + " to " + all.get(all.size() - 1));
    }
  }

  static CompletableFuture<String> call(Session session, String request) {
    return session
        .openAsync()
        .thenCompose(
            stream -> {
              stream.setReadDeadline(Instant.now().plusSeconds(30));
              stream.setWriteTimeout(Duration.ofSeconds(30));
              return stream
                  .writeAsync(UTF_8.encode(request))
                  .thenRun(stream::shutdownOutput)
                  .thenCompose(sent -> readToEnd(stream, ByteBuffer.allocate(1024)))
                  .whenComplete((reply, failure) -> end(stream, failure == null));
            });
  }

  static void end(Stream stream, boolean succeeded) {
    if (succeeded) {
      stream.close();
    } else {
      stream.reset(); // A close would pass part of the bytes off as the whole.
    }
  }

  static CompletableFuture<String> readToEnd(Stream stream, ByteBuffer buffer) {
    if (!buffer.hasRemaining()) {
      return failedFuture(new IOException("the reply is too long"));
    }
    return stream
        .readAsync(buffer)
        .thenCompose(
            count ->
                count < 0
                    ? completedFuture(UTF_8.decode(buffer.flip()).toString())
                    : readToEnd(stream, buffer));
  }

  static void acceptAll(Session session) {
    session
        .acceptAsync()
        .thenAccept(
            stream -> {
              acceptAll(session);
              echo(stream, ByteBuffer.allocate(1024));
            }); // It fails when the session has ended, and that ends the loop.
  }

  static void echo(Stream stream, ByteBuffer buffer) {
    stream
        .readAsync(buffer.clear())
        .thenCompose(count -> count < 0 ? completedFuture(count) : stream.writeAsync(buffer.flip()))
        .whenComplete(
            (count, failure) -> {
              if (failure == null && count >= 0) {
                echo(stream, buffer);
              } else {
                end(stream, failure == null);
              }
            });
  }
}
