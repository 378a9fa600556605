package dev.plait.examples;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.plait.Session;
import dev.plait.Stream;
import java.io.IOException;
import java.nio.ByteBuffer;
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
    ByteBuffer reply = ByteBuffer.allocate(1024);
    return session
        .openAsync()
        .thenCompose(
            stream ->
                stream
                    .writeAsync(UTF_8.encode(request))
                    .thenRun(stream::shutdownOutput)
                    .thenCompose(sent -> readToEnd(stream, reply))
                    .whenComplete((done, failure) -> stream.close()))
        .thenApply(done -> UTF_8.decode(reply.flip()).toString());
  }

  static CompletableFuture<Integer> readToEnd(Stream stream, ByteBuffer buffer) {
    return stream
        .readAsync(buffer)
        .thenCompose(count -> count > 0 ? readToEnd(stream, buffer) : completedFuture(count));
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
              if (failure != null) {
                stream.reset();
              } else if (count < 0) {
                stream.close();
              } else {
                echo(stream, buffer);
              }
            });
  }
}
