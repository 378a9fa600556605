package dev.plait.examples;

import static dev.plait.examples.Contents.MIB;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.plait.examples.Library.Protocol;
import dev.plait.examples.Library.Reply;
import dev.plait.examples.Library.Site;
import dev.plait.pool.PoolConfig;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.cert.CertificateException;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** What a library must do over streams, as it does over its own sockets. */
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
abstract class LibraryContract {
  /** The only name in the certificate. */
  private static final String HOST = "localhost";

  private final Random random = new Random(15);
  private final byte[] file = Contents.random(random, 5 * MIB);
  private final byte[] large = Contents.random(random, 3 * MIB);
  private final byte[] small = Contents.random(random, 1000);
  private final List<byte[]> together =
      IntStream.of(5 * MIB, 0, 1, 3 * MIB, 100, 16_384, 65_536, 262_144)
          .mapToObj(size -> Contents.random(random, size))
          .toList();

  private final List<Library> libraries = new ArrayList<>();
  private @Nullable Streams opened;
  private Path path;

  /** Without streams, it runs on the library's own transport. */
  abstract Library library(@Nullable Streams streams, Protocol protocol, Site site)
      throws Exception;

  Stream<String> versions() {
    return Stream.of("HTTP/1.1", "HTTP/2.0");
  }

  Stream<Protocol> protocols() {
    return versions().flatMap(v -> Stream.of(new Protocol(v, false), new Protocol(v, true)));
  }

  @BeforeAll
  void writeTheFile(@TempDir Path folder) throws IOException {
    path = Files.write(folder.resolve("file"), file);
  }

  @AfterEach
  void stop() throws Exception {
    try {
      while (!libraries.isEmpty()) {
        libraries.remove(0).stop();
      }
    } finally {
      if (opened != null) {
        opened.close();
        opened = null;
      }
    }
  }

  @ParameterizedTest
  @MethodSource("protocols")
  void theRepliesAreThoseOverSockets(Protocol protocol) throws Exception {
    Streams streams = open(PoolConfig.defaults());
    List<Reply> overSockets = program(start(null, protocol, new Site(path)));
    List<Reply> overStreams = program(start(streams, protocol, new Site(path)));

    List<byte[]> bodies = new ArrayList<>(List.of(file, small));
    bodies.addAll(together);
    assertThat(overSockets).isEqualTo(bodies.stream().map(b -> new Reply(protocol, b)).toList());
    assertThat(overStreams).isEqualTo(overSockets);

    long total = bodies.stream().mapToLong(body -> body.length).sum();
    streams.assertCarried(total - file.length, total);
    if (!protocol.tls() && !protocol.http2()) {
      assertThat(streams.bytesInFileRegions).hasValue(file.length);
    }
  }

  /**
   * A reply follows the file on its connection, which shows that the file ended where it should.
   */
  private List<Reply> program(Library library) throws Exception {
    List<Reply> replies = new ArrayList<>();
    replies.add(library.call(HOST, "/file", new byte[0]).get());
    replies.add(library.call(HOST, "/echo", small).get());
    for (var call : together.stream().map(body -> library.call(HOST, "/echo", body)).toList()) {
      replies.add(call.get());
    }
    return replies;
  }

  @Test
  void aCertificateForAnotherNameIsRefused() throws Exception {
    Protocol protocol = new Protocol("HTTP/2.0", true);
    for (Streams streams : new Streams[] {null, open(PoolConfig.defaults())}) {
      Library library = start(streams, protocol, new Site(path));
      assertThatThrownBy(library.call("127.0.0.1", "/echo", small)::get)
          .hasRootCauseInstanceOf(CertificateException.class);
    }
  }

  @ParameterizedTest
  @MethodSource("protocols")
  void theCallAfterALostSessionGetsANewOne(Protocol protocol) throws Exception {
    Streams streams = open(Streams.ONE_SESSION);
    Site site = new Site(path);
    Library library = start(streams, protocol, site);
    CompletableFuture<Reply> lost = hold(library, site, small);

    streams.sessions.get(0).abort().sync();
    assertThatThrownBy(lost::get).isInstanceOf(ExecutionException.class);
    streams.awaitClientsClosed();

    assertThat(library.call(HOST, "/echo", large).get()).isEqualTo(new Reply(protocol, large));
    assertThat(streams.sessions).hasSize(2);
  }

  @ParameterizedTest
  @MethodSource("protocols")
  void aGracefulShutdownFinishesItsCallsAndLeavesTheSession(Protocol protocol) throws Exception {
    Streams streams = open(Streams.ONE_SESSION);
    // On TCP, an HTTP/2 client's frames may meet the closed socket, whose reset cuts the reply.
    if (!protocol.http2()) {
      shutDownDuringACall(null, protocol);
    }
    Library library = shutDownDuringACall(streams, protocol);
    streams.awaitClientsClosed();

    library.listen();
    assertThat(library.call(HOST, "/echo", small).get()).isEqualTo(new Reply(protocol, small));
    assertThat(streams.sessions).singleElement().matches(s -> s.closeCause().isEmpty(), "open");
    streams.assertCarried(large.length, large.length);
  }

  private Library shutDownDuringACall(@Nullable Streams streams, Protocol protocol)
      throws Exception {
    Site site = new Site(path);
    Library library = start(streams, protocol, site);
    CompletableFuture<Reply> underWay = hold(library, site, large);

    CompletableFuture<?> shutDown = library.shutDown();
    assertThat(shutDown).isNotDone();
    site.released().complete(null);
    assertThat(underWay.get()).isEqualTo(new Reply(protocol, large));
    shutDown.get();
    return library;
  }

  private static CompletableFuture<Reply> hold(Library library, Site site, byte[] body)
      throws Exception {
    CompletableFuture<Reply> call = library.call(HOST, "/held", body);
    CompletableFuture.anyOf(site.held(), call).get();
    assertThat(call).isNotDone();
    return call;
  }

  private Streams open(PoolConfig poolConfig) {
    opened = new Streams(poolConfig);
    return opened;
  }

  private Library start(@Nullable Streams streams, Protocol protocol, Site site) throws Exception {
    Library library = library(streams, protocol, site);
    libraries.add(library);
    library.listen();
    return library;
  }
}
