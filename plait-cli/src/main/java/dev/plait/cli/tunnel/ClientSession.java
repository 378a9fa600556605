package dev.plait.cli.tunnel;

import static java.util.concurrent.TimeUnit.NANOSECONDS;

import dev.plait.cli.common.Commands;
import dev.plait.cli.common.HostPort;
import dev.plait.cli.tunnel.Header.Kind;
import dev.plait.config.Protocol;
import dev.plait.error.AuthenticationException;
import dev.plait.error.ProtocolViolationException;
import dev.plait.error.SessionClosedException;
import dev.plait.netty.SessionHandler;
import dev.plait.netty.StreamChannel;
import io.netty.channel.socket.SocketChannel;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.function.BiConsumer;
import java.util.function.Consumer;

/** One session of an {@link Uplink}: its greeting, its forwards and its end. */
final class ClientSession {
  private final Uplink uplink;
  private final Client client;
  private final Node node;
  private final String peer;
  private final SessionHandler session;

  /** The greeting's and the listeners' streams, which stay open while this session is in use. */
  private final List<StreamChannel> standing = new ArrayList<>();

  private boolean greeted;
  private boolean ready;
  private boolean retired;

  ClientSession(Uplink uplink) {
    this.uplink = uplink;
    client = uplink.client;
    node = client.node;
    peer = "server " + client.server;
    session = SessionHandler.client(node.config, new OnOpen(this::accept));
  }

  void start(SocketChannel socket) {
    node.start(session, socket);
    session.whenClosed().addListener(done -> closed(session.whenClosed().getNow()));
    Node.then(session.handshakeFuture(), done -> awaitServer(), reportedOnClose -> {});
  }

  boolean canOpen() {
    return session.canOpen();
  }

  void open(Splice splice, Forward forward) {
    Header request =
        client.hasHeaders() ? Header.naming(Kind.CONNECT, 0, forward.destination()) : null;
    splice.open(session, request, this::report);
  }

  private void awaitServer() {
    Duration limit = node.config.handshakeTimeout();
    uplink.loop.schedule(() -> giveUp(limit), limit.toNanos(), NANOSECONDS);
    if (client.hasHeaders()) {
      return;
    }
    if (node.config.protocol() == Protocol.YAMUX) {
      Node.then(session.ping(), answered -> becomeReady(), reportedOnClose -> {});
    } else {
      // smux has no question that every server answers.
      becomeReady();
    }
  }

  private void giveUp(Duration limit) {
    if (!ready) {
      String advice =
          client.hasHeaders()
              ? "for destinations and -R it must be a plait server with --allow or --allow-listen"
              : "check that it is a tunnel's server, with the same --protocol and secret";
      retire("no answer within " + limit.toSeconds() + " s; " + advice);
      session.abort();
    }
  }

  private void accept(StreamChannel stream) {
    HeaderReader.expect(stream, request -> serve(stream, request), this::report);
  }

  private void serve(StreamChannel stream, Header request) {
    if (request.kind() == Kind.GREETING && !greeted) {
      greeted = true;
      answerGreeting(stream, (request.tag() & ServerSession.HAS_TARGET) != 0);
    } else if (request.kind() == Kind.INCOMING && request.tag() < uplink.reverse.size()) {
      HostPort to = Objects.requireNonNull(uplink.reverse.get(request.tag()).destination());
      node.connect(stream, true, to, node.resolver.resolve(to, uplink.loop), "for " + peer);
    } else {
      Refusal refusal = Refusal.forbidden("the client serves only its own -R destinations");
      report(refusal);
      refusal.toHeader().sendAndClose(stream);
    }
  }

  private void answerGreeting(StreamChannel stream, boolean hasTarget) {
    if (!hasTarget && client.local.stream().anyMatch(forward -> forward.destination() == null)) {
      fail("it has no --target; give each -L a destination, as in -L PORT:HOST:PORT");
    } else if (client.hasHeaders()) {
      keep(stream);
      Header greeting = new Header(Kind.GREETING, 0, 0, uplink.token);
      HeaderReader.ask(stream, greeting, ok -> becomeReady(), this::report);
      stream.closeFuture().addListener(closed -> dismissed());
    } else {
      stream.close();
    }
  }

  private void dismissed() {
    if (session.closeCause().isEmpty()) {
      retire("it is shutting down");
    }
  }

  private void becomeReady() {
    if (retired) {
      return;
    }
    ready = true;
    uplink.ready(this);
    List<CompletableFuture<Boolean>> steps = new ArrayList<>();
    for (Forward forward : client.local) {
      if (forward.destination() != null && !uplink.started.isDone()) {
        steps.add(check(forward));
      }
    }
    for (int tag = 0; tag < uplink.reverse.size(); tag++) {
      steps.add(new Listening(tag).request());
    }
    CompletableFuture.allOf(steps.toArray(CompletableFuture<?>[]::new))
        .thenRun(() -> uplink.started.complete(true));
  }

  /** Finds a forbidden destination at the start, rather than at its first use. */
  private CompletableFuture<Boolean> check(Forward forward) {
    CompletableFuture<Boolean> checked = new CompletableFuture<>();
    ask(
        Header.naming(Kind.CHECK, 0, forward.destination()),
        (stream, ok) -> {
          stream.close();
          checked.complete(true);
        },
        cause -> {
          if (cause instanceof Refusal refusal && refusal.isForbidden()) {
            fail(Commands.describe(cause));
          } else {
            report(cause);
            checked.complete(false);
          }
        });
    return checked;
  }

  private void ask(
      Header request, BiConsumer<StreamChannel, Header> onOk, Consumer<Throwable> onFailure) {
    OnOpen.open(
        session,
        stream -> HeaderReader.ask(stream, request, ok -> onOk.accept(stream, ok), onFailure),
        onFailure);
  }

  private void keep(StreamChannel stream) {
    node.closeOnStop(stream);
    standing.add(stream);
    stream.closeFuture().addListener(closed -> standing.remove(stream));
    if (retired) {
      stream.close();
    }
  }

  /** Has the uplink dial again, while this session's streams finish. */
  void retire(String reason) {
    if (!retired) {
      retired = true;
      List.copyOf(standing).forEach(StreamChannel::close);
      session.drain();
      uplink.failed(new IOException(peer + ": " + reason));
    }
  }

  private void closed(SessionClosedException cause) {
    uplink.hasHeardServer |= session.stats().getNow().framesReceived() > 0;
    String reason = Commands.describe(cause) + (uplink.hasHeardServer ? "" : secretAdvice(cause));
    if (!uplink.hasHeardServer && cause instanceof ProtocolViolationException) {
      // On bare smux this comes after the start, as the first sign of a wrong protocol.
      fail(reason);
    } else {
      retire(reason);
    }
  }

  /** What to do about a server that was never understood, if the secret may be why. */
  private static String secretAdvice(SessionClosedException cause) {
    if (cause instanceof AuthenticationException) {
      return "; give both ends the same secret and --realm";
    }
    boolean oneEndEncrypts = Commands.describe(cause).contains("encrypts");
    return oneEndEncrypts ? "; give both ends the same --secret-file or PLAIT_SECRET" : "";
  }

  /** Ends the client. */
  private void fail(String reason) {
    retired = true;
    node.failed.completeExceptionally(new IOException(peer + ": " + reason));
  }

  private void report(Throwable cause) {
    if (!node.failed.isDone()) {
      node.report(peer, cause);
    }
  }

  /** Keeps one {@code -R} listener on the server for as long as this session is in use. */
  private final class Listening {
    private final int tag;
    private final Forward forward;
    private final Backoff backoff = new Backoff();
    private final CompletableFuture<Boolean> granted = new CompletableFuture<>();
    private String lastFailure = "";

    Listening(int tag) {
      this.tag = tag;
      forward = uplink.reverse.get(tag);
    }

    CompletableFuture<Boolean> request() {
      if (!retired && !node.isStopping()) {
        ask(Header.naming(Kind.LISTEN, tag, forward.bind()), this::granted, this::refused);
      }
      return granted;
    }

    private void granted(StreamChannel stream, Header answer) {
      keep(stream);
      node.console.listening(answer.address(), "on the server, for " + forward.destination());
      lastFailure = "";
      granted.complete(true);
      stream.closeFuture().addListener(closed -> backoff.retry(uplink.loop, this::request));
    }

    private void refused(Throwable cause) {
      String failure = Commands.describe(cause);
      if (!uplink.started.isDone()) {
        fail(failure);
        return;
      }
      if (!failure.equals(lastFailure)) {
        lastFailure = failure;
        report(cause);
      }
      backoff.retry(uplink.loop, this::request);
    }
  }
}
