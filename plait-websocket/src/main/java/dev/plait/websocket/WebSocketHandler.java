package dev.plait.websocket;

import dev.plait.netty.SessionHandler;
import io.netty.channel.ChannelHandlerAdapter;
import io.netty.channel.ChannelHandlerContext;
import io.netty.handler.codec.http.HttpRequest;
import io.netty.util.concurrent.Future;
import java.net.URI;
import java.util.Objects;
import java.util.function.Function;

/**
 * Carries a session in the binary messages of a WebSocket (RFC 6455). Add one instance to one
 * pipeline, in place of the {@link SessionHandler}: it makes the HTTP upgrade, and then adds the
 * session. For {@code wss}, put an {@code SslHandler} below it.
 *
 * <p>Calls on the session wait for the upgrade, which may take the config's {@code
 * handshakeTimeout}. To give up sooner, close the channel. If the upgrade fails, the channel closes
 * and the session ends with a {@link dev.plait.error.ConnectionLostException} that says why. No
 * message holds a path, a query or a header's value.
 *
 * <p>No method blocks. The setters are not thread-safe, and throw {@link IllegalStateException}
 * once the handler has been added.
 */
public final class WebSocketHandler extends ChannelHandlerAdapter {
  private final Terms terms;
  private final Function<Terms, Upgrade> role;

  private WebSocketHandler(SessionHandler session, Function<Terms, Upgrade> role) {
    terms = new Terms(Objects.requireNonNull(session, "session"));
    this.role = role;
  }

  /**
   * Returns a handler that asks for {@code uri} once its channel is active. It does not dial.
   *
   * @throws IllegalArgumentException unless the URI is {@code ws} or {@code wss}, with a host and
   *     with no user or fragment
   */
  public static WebSocketHandler client(URI uri, SessionHandler session) {
    URI checked = ClientUpgrade.check(uri);
    return new WebSocketHandler(session, terms -> new ClientUpgrade(checked, terms));
  }

  /**
   * Returns a handler that reads one HTTP request from a new connection. It upgrades a request for
   * {@code path} with any query, and refuses all others.
   *
   * @param path as it is on the wire, with its percent escapes
   * @throws IllegalArgumentException if the path does not start with a slash, or has a query
   */
  public static WebSocketHandler server(String path, SessionHandler session) {
    if (!path.startsWith("/") || path.contains("?")) {
      throw new IllegalArgumentException("the path must start with a slash and have no query");
    }
    return new WebSocketHandler(session, terms -> ServerUpgrade.awaiting(path, terms));
  }

  /**
   * Returns a handler that answers a request which your HTTP server has read, and has chosen to let
   * in. Add it above that server's codec. If the request is a valid upgrade, it removes Netty's
   * HTTP codec, aggregator and compression handlers; if not, it refuses it and closes the channel.
   *
   * @param request is copied, and stays yours to release
   */
  public static WebSocketHandler accept(HttpRequest request, SessionHandler session) {
    HttpRequest head = ServerUpgrade.headOf(request);
    return new WebSocketHandler(session, terms -> ServerUpgrade.answering(head, terms));
  }

  /**
   * Adds a header to a client's request, such as {@code Authorization}, {@code Origin} or {@code
   * Host}, or to the response with which a server upgrades.
   *
   * @throws IllegalArgumentException if it is not valid in HTTP, or is one that the upgrade sets
   */
  public WebSocketHandler header(String name, String value) {
    terms.addHeader(name, value);
    return this;
  }

  /**
   * Requires a subprotocol: the upgrade fails unless the client offers it and the server picks it.
   *
   * @throws IllegalArgumentException if the name is not an HTTP token
   */
  public WebSocketHandler subprotocol(String name) {
    terms.requireSubprotocol(name);
    return this;
  }

  /**
   * Lets the web pages of one more origin connect to a server. By default, a request that has an
   * {@code Origin} header is refused unless that matches its {@code Host}. A client ignores this.
   *
   * @param origin as a browser sends it, such as {@code https://app.example.com}
   * @throws IllegalArgumentException unless it is a scheme and a host, perhaps with a port
   */
  public WebSocketHandler allowOrigin(String origin) {
    terms.allowOrigin(origin);
    return this;
  }

  /**
   * Returns a future that succeeds once the upgrade is done and the session is in the pipeline, or
   * fails with the session's close cause. It is thread-safe, and cannot be cancelled.
   */
  public Future<Void> whenUpgraded() {
    return terms.upgraded;
  }

  @Override
  public void handlerAdded(ChannelHandlerContext ctx) {
    terms.settle(ctx.channel().eventLoop());
    ctx.pipeline().addAfter(ctx.name(), null, role.apply(terms));
    // An upgrade that fails at once may already have emptied the pipeline.
    if (!ctx.isRemoved()) {
      ctx.pipeline().remove(this);
    }
  }
}
