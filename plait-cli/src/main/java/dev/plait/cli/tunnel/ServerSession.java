package dev.plait.cli.tunnel;

import dev.plait.cli.common.Commands;
import dev.plait.cli.common.HostPort;
import dev.plait.cli.tunnel.Header.Kind;
import dev.plait.error.SessionClosedException;
import dev.plait.netty.SessionHandler;
import dev.plait.netty.StreamChannel;
import io.netty.channel.ChannelFuture;
import io.netty.channel.EventLoop;
import io.netty.channel.socket.SocketChannel;
import io.netty.util.concurrent.Future;
import java.net.InetSocketAddress;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;

/**
 * Serves one client's session. Whether streams have headers is settled on a stream that the server
 * opens, so nothing that a forwarded program sends can pass for a request.
 */
final class ServerSession {
  static final int HAS_TARGET = 1;
  private static final int MAX_LISTENERS = 256;

  private final Server server;
  private final Node node;
  private final SocketChannel socket;
  private final EventLoop loop;
  private final String peer;
  private final SessionHandler session;

  /** Each of these streams keeps one listener open. */
  private final Set<StreamChannel> listening = ConcurrentHashMap.newKeySet();

  private boolean hasHeaders;

  ServerSession(Server server, SocketChannel socket) {
    this.server = server;
    this.socket = socket;
    node = server.node;
    loop = socket.eventLoop();
    peer = "client " + HostPort.of(socket.remoteAddress());
    session = SessionHandler.server(node.config, new OnOpen(this::accept));
  }

  void start() {
    node.start(session, socket);
    session.whenClosed().addListener(done -> closed(session.whenClosed().getNow()));
    if (server.greets()) {
      OnOpen.open(session, this::greet, this::report);
    }
  }

  private void closed(SessionClosedException cause) {
    if (!node.isStopping() && cause.getClass() != SessionClosedException.class) {
      node.console.report(peer + ": " + Commands.describe(cause));
    }
  }

  private void greet(StreamChannel stream) {
    node.closeOnStop(stream);
    new Header(Kind.GREETING, server.target == null ? 0 : HAS_TARGET, 0, "").sendOn(stream);
    // A client that does not answer is one without headers, which is no fault.
    HeaderReader.expect(stream, answer -> greeted(stream, answer), unanswered -> {});
  }

  private void greeted(StreamChannel stream, Header answer) {
    if (answer.kind() != Kind.GREETING) {
      stream.reset(0);
      return;
    }
    hasHeaders = true;
    String token = answer.text();
    if (!token.isEmpty()) {
      // The client is back, so it need not wait for its ports until the old session times out.
      ServerSession previous = server.byToken.put(token, this);
      if (previous != null) {
        previous.listening.forEach(StreamChannel::close);
      }
      session.whenClosed().addListener(done -> server.byToken.remove(token, this));
    }
    Header.OK.sendOn(stream);
  }

  private void accept(StreamChannel stream) {
    if (hasHeaders) {
      HeaderReader.expect(stream, request -> serve(stream, request), this::report);
    } else {
      connectToTarget(stream);
    }
  }

  private void serve(StreamChannel stream, Header request) {
    switch (request.kind()) {
      case CONNECT -> {
        if (request.text().isEmpty()) {
          connectToTarget(stream);
        } else {
          node.connect(stream, true, request.address(), admit(request, server.destinations), peer);
        }
      }
      case CHECK ->
          Node.then(
              admit(request, server.destinations),
              allowed -> Header.OK.sendAndClose(stream),
              cause -> refuse(stream, cause));
      case LISTEN -> listen(stream, request);
      default -> refuse(stream, Refusal.forbidden("the server does not know this request"));
    }
  }

  private void connectToTarget(StreamChannel stream) {
    HostPort target = server.target;
    if (target != null) {
      node.connect(stream, hasHeaders, target, node.resolver.resolve(target, loop), peer);
    } else if (hasHeaders) {
      refuse(stream, Refusal.forbidden("the server has no --target; name a destination"));
    } else {
      report(Refusal.forbidden("its stream names no destination; start the server with --target"));
      stream.reset(UnreachableTarget.CODE);
    }
  }

  private Future<List<InetSocketAddress>> admit(Header request, AllowList allowed) {
    return request.text().isEmpty()
        ? loop.newFailedFuture(Refusal.forbidden("the request names no host"))
        : node.resolver.admit(request.address(), allowed, loop);
  }

  private void listen(StreamChannel stream, Header request) {
    if (listening.size() >= MAX_LISTENERS) {
      refuse(stream, Refusal.failed("a session may have only " + MAX_LISTENERS + " listeners"));
      return;
    }
    listening.add(stream);
    stream.closeFuture().addListener(closed -> listening.remove(stream));
    node.closeOnStop(stream);
    Node.then(
        admit(request, server.listeners),
        allowed -> bind(stream, request, allowed.get(0)),
        cause -> refuse(stream, cause));
  }

  private void bind(StreamChannel stream, Header request, InetSocketAddress address) {
    Header incoming = new Header(Kind.INCOMING, request.tag(), 0, "");
    ChannelFuture bound =
        Network.listen(
            address, loop, visitor -> Network.adopt(visitor, loop, () -> carry(visitor, incoming)));
    Node.then(
        bound,
        done -> {
          if (stream.isOpen()) {
            HostPort actual = HostPort.of(node.startAccepting(bound.channel()));
            Header.naming(Kind.OK, 0, actual).sendOn(stream);
          }
          stream.closeFuture().addListener(closed -> bound.channel().close());
        },
        cause -> refuse(stream, request.address().cannotListen(Node.asIoException(cause))));
  }

  private void carry(SocketChannel visitor, Header incoming) {
    node.carry(visitor, true).open(session, incoming, this::report);
  }

  private void refuse(StreamChannel stream, Throwable cause) {
    report(cause);
    Refusal.of(cause).toHeader().sendAndClose(stream);
  }

  private void report(Throwable cause) {
    node.report(peer, cause);
  }
}
