package dev.plait.websocket;

import static io.netty.handler.codec.http.HttpHeaderNames.ORIGIN;
import static io.netty.handler.codec.http.HttpHeaderNames.SEC_WEBSOCKET_EXTENSIONS;
import static io.netty.handler.codec.http.HttpHeaderNames.SEC_WEBSOCKET_PROTOCOL;

import io.netty.buffer.Unpooled;
import io.netty.channel.ChannelHandlerContext;
import io.netty.handler.codec.TooLongFrameException;
import io.netty.handler.codec.http.DefaultFullHttpResponse;
import io.netty.handler.codec.http.EmptyHttpHeaders;
import io.netty.handler.codec.http.FullHttpRequest;
import io.netty.handler.codec.http.HttpClientCodec;
import io.netty.handler.codec.http.HttpMessage;
import io.netty.handler.codec.http.HttpResponse;
import io.netty.handler.codec.http.HttpResponseStatus;
import io.netty.handler.codec.http.HttpStatusClass;
import io.netty.handler.codec.http.websocketx.WebSocketClientHandshaker13;
import io.netty.handler.codec.http.websocketx.WebSocketHandshakeException;
import io.netty.handler.codec.http.websocketx.WebSocketVersion;
import io.netty.handler.ssl.SslHandler;
import java.net.URI;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Sends the request, and judges the response. */
final class ClientUpgrade extends Upgrade {
  private final HttpClientCodec codec = new HttpClientCodec();
  private final Handshaker handshaker;

  ClientUpgrade(URI uri, Terms terms) {
    super(terms, true);
    handshaker = new Handshaker(uri, terms);
  }

  /** Returns the URI in ASCII, as a request line needs it. */
  static URI check(URI uri) {
    boolean webSocket = "ws".equalsIgnoreCase(uri.getScheme()) || isSecure(uri);
    if (!webSocket || uri.getHost() == null || uri.getRawFragment() != null) {
      throw new IllegalArgumentException("the URI must be ws[s]://HOST[:PORT][/PATH][?QUERY]");
    }
    if (uri.getRawUserInfo() != null) {
      throw new IllegalArgumentException("the URI has a user; send an Authorization header");
    }
    return URI.create(uri.toASCIIString());
  }

  private static boolean isSecure(URI uri) {
    return "wss".equalsIgnoreCase(uri.getScheme());
  }

  @Override
  void begin(ChannelHandlerContext ctx) {
    if (isSecure(handshaker.uri()) && ctx.pipeline().get(SslHandler.class) == null) {
      fail(ctx, "a wss URI needs an SslHandler below the WebSocketHandler");
      return;
    }
    ctx.pipeline().addBefore(ctx.name(), null, codec);
    FullHttpRequest request = handshaker.request();
    if (!terms.headers.contains(ORIGIN)) {
      // Netty makes one up, but it marks a browser, and a server behind a proxy may refuse it.
      request.headers().remove(ORIGIN);
    }
    ctx.writeAndFlush(request)
        .addListener(
            written -> {
              if (!written.isSuccess()) {
                exceptionCaught(ctx, written.cause());
              }
            });
  }

  @Override
  void receive(ChannelHandlerContext ctx, HttpMessage head) {
    HttpResponse response = (HttpResponse) head;
    if (isInterim(response)) {
      return;
    }
    String fault = faultOf(response);
    if (fault == null) {
      succeed(ctx, List.of(codec));
    } else {
      fail(ctx, fault);
    }
  }

  private static boolean isInterim(HttpResponse response) {
    return response.decoderResult().isSuccess()
        && response.status().codeClass() == HttpStatusClass.INFORMATIONAL
        && !response.status().equals(HttpResponseStatus.SWITCHING_PROTOCOLS);
  }

  /** Quotes nothing of the response, which may echo the request's secrets. */
  private @Nullable String faultOf(HttpResponse response) {
    if (response.decoderResult().cause() instanceof TooLongFrameException) {
      return "the server's answer is not HTTP, or its head is too long";
    } else if (response.decoderResult().isFailure()) {
      return "the server's answer is not HTTP";
    } else if (!response.status().equals(HttpResponseStatus.SWITCHING_PROTOCOLS)) {
      return "the server answered " + HttpResponseStatus.valueOf(response.status().code());
    } else if (!handshaker.isProvenBy(response)) {
      return "the server's Upgrade, Connection or Sec-WebSocket-Accept header is wrong";
    } else if (response.headers().contains(SEC_WEBSOCKET_EXTENSIONS)) {
      return "the server picked an extension that was not offered";
    } else if (Objects.equals(
        terms.subprotocol(), response.headers().get(SEC_WEBSOCKET_PROTOCOL))) {
      return null;
    }
    return terms.subprotocol() == null
        ? "the server picked a subprotocol that was not offered"
        : "the server did not pick the subprotocol";
  }

  /** Netty's handshaker without its changes to the pipeline, whose decoder holds whole frames. */
  private static final class Handshaker extends WebSocketClientHandshaker13 {
    Handshaker(URI uri, Terms terms) {
      super(uri, WebSocketVersion.V13, terms.subprotocol(), false, terms.headers, 0);
    }

    FullHttpRequest request() {
      return newHandshakeRequest();
    }

    boolean isProvenBy(HttpResponse head) {
      try {
        verify(
            new DefaultFullHttpResponse(
                head.protocolVersion(),
                head.status(),
                Unpooled.EMPTY_BUFFER,
                head.headers(),
                EmptyHttpHeaders.INSTANCE));
        return true;
      } catch (WebSocketHandshakeException e) {
        return false;
      }
    }
  }
}
