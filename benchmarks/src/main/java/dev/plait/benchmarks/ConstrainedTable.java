package dev.plait.benchmarks;

import dev.plait.Session;
import dev.plait.Stream;
import dev.plait.testkit.Link;
import dev.plait.testkit.MemoryLink;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Locale;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;

/**
 * The table of https://github.com/libp2p/rust-yamux/pull/102 in real time, on the blocking API: S
 * streams each send M messages of 4,096 bytes. Arguments name the links. Prints median
 * milliseconds.
 */
public final class ConstrainedTable {
  private static final int MESSAGE = 4096;
  private static final int[] COUNTS = {1, 10, 100};
  private static final long NANOS_PER_CELL = 500_000_000;

  private ConstrainedTable() {}

  public static void main(String[] links) throws Exception {
    ExecutorService threads = Executors.newCachedThreadPool();
    try {
      for (int warmUp = 0; warmUp < 3; warmUp++) {
        median(threads, Link.UNCONSTRAINED, COUNTS[warmUp], 10);
      }
      for (String link : links.length == 0 ? new String[] {"gbit-lan", "unconstrained"} : links) {
        StringBuilder row = new StringBuilder("| " + link + " |");
        for (int streams : COUNTS) {
          for (int messages : COUNTS) {
            row.append(
                String.format(
                    Locale.ROOT,
                    " %.3f |",
                    median(threads, Link.named(link), streams, messages) / 1e6));
          }
        }
        System.out.println(row);
      }
    } finally {
      threads.shutdownNow();
    }
  }

  private static long median(ExecutorService threads, Link link, int streams, int messages)
      throws Exception {
    List<Long> times = new ArrayList<>();
    for (long start = System.nanoTime(); System.nanoTime() - start < NANOS_PER_CELL; ) {
      times.add(transfer(threads, link, streams, messages));
    }
    Collections.sort(times);
    return times.get(times.size() / 2);
  }

  private static long transfer(ExecutorService threads, Link link, int streams, int messages)
      throws Exception {
    MemoryLink ends = MemoryLink.of(link);
    Session client = Session.client(ends.client());
    Session server = Session.server(ends.server());
    List<Callable<Long>> work = new ArrayList<>();
    for (int i = 0; i < streams; i++) {
      work.add(() -> send(client, messages));
      work.add(() -> server.accept().inputStream().transferTo(OutputStream.nullOutputStream()));
    }
    try {
      long start = System.nanoTime();
      for (Future<Long> moved : threads.invokeAll(work)) {
        if (moved.get() != (long) messages * MESSAGE) {
          throw new IllegalStateException("a stream carried " + moved.get() + " bytes");
        }
      }
      return System.nanoTime() - start;
    } finally {
      client.abort();
      server.abort();
    }
  }

  private static long send(Session client, int messages) throws Exception {
    ByteBuffer message = ByteBuffer.allocate(MESSAGE);
    long sent = 0;
    try (Stream stream = client.open()) {
      for (int i = 0; i < messages; i++) {
        sent += stream.write(message.clear());
      }
    }
    return sent;
  }
}
