package dev.plait.websocket;

import static io.netty.handler.codec.http.HttpHeaderNames.ALLOW;
import static io.netty.handler.codec.http.HttpHeaderNames.CONNECTION;
import static io.netty.handler.codec.http.HttpHeaderNames.CONTENT_LENGTH;
import static io.netty.handler.codec.http.HttpHeaderNames.CONTENT_TYPE;
import static io.netty.handler.codec.http.HttpHeaderNames.HOST;
import static io.netty.handler.codec.http.HttpHeaderNames.ORIGIN;
import static io.netty.handler.codec.http.HttpHeaderNames.SEC_WEBSOCKET_KEY;
import static io.netty.handler.codec.http.HttpHeaderNames.SEC_WEBSOCKET_PROTOCOL;
import static io.netty.handler.codec.http.HttpHeaderNames.SEC_WEBSOCKET_VERSION;
import static io.netty.handler.codec.http.HttpHeaderNames.TRANSFER_ENCODING;
import static io.netty.handler.codec.http.HttpHeaderNames.UPGRADE;
import static io.netty.handler.codec.http.HttpResponseStatus.BAD_REQUEST;
import static io.netty.handler.codec.http.HttpResponseStatus.FORBIDDEN;
import static io.netty.handler.codec.http.HttpResponseStatus.METHOD_NOT_ALLOWED;
import static io.netty.handler.codec.http.HttpResponseStatus.NOT_FOUND;
import static io.netty.handler.codec.http.HttpResponseStatus.UPGRADE_REQUIRED;
import static io.netty.handler.codec.http.HttpVersion.HTTP_1_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import io.netty.buffer.Unpooled;
import io.netty.channel.ChannelHandler;
import io.netty.channel.ChannelHandlerContext;
import io.netty.handler.codec.http.DefaultFullHttpRequest;
import io.netty.handler.codec.http.DefaultFullHttpResponse;
import io.netty.handler.codec.http.DefaultHttpRequest;
import io.netty.handler.codec.http.FullHttpRequest;
import io.netty.handler.codec.http.FullHttpResponse;
import io.netty.handler.codec.http.HttpContentDecoder;
import io.netty.handler.codec.http.HttpContentEncoder;
import io.netty.handler.codec.http.HttpHeaders;
import io.netty.handler.codec.http.HttpMessage;
import io.netty.handler.codec.http.HttpMethod;
import io.netty.handler.codec.http.HttpObjectAggregator;
import io.netty.handler.codec.http.HttpRequest;
import io.netty.handler.codec.http.HttpRequestDecoder;
import io.netty.handler.codec.http.HttpResponseEncoder;
import io.netty.handler.codec.http.HttpResponseStatus;
import io.netty.handler.codec.http.HttpServerCodec;
import io.netty.handler.codec.http.websocketx.WebSocketServerHandshaker13;
import java.security.MessageDigest;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Judges a request, and answers it. */
final class ServerUpgrade extends Upgrade {
  /** The decoders are last, since they pass on the bytes that they hold. */
  private static final List<Class<? extends ChannelHandler>> HTTP_HANDLERS =
      List.of(
          HttpObjectAggregator.class,
          HttpContentDecoder.class,
          HttpContentEncoder.class,
          HttpResponseEncoder.class,
          HttpRequestDecoder.class,
          HttpServerCodec.class);

  private static final Pattern AROUND_PATH = Pattern.compile("(?i)^https?://[^/?]*|\\?.*");

  /** Sixteen bytes in Base64. */
  private static final Pattern KEY = Pattern.compile("[A-Za-z0-9+/]{22}==");

  private record Refusal(HttpResponseStatus status, String reason) {}

  private final @Nullable String path;
  private final @Nullable HttpRequest given;

  private ServerUpgrade(@Nullable String path, @Nullable HttpRequest given, Terms terms) {
    super(terms, false);
    this.path = path;
    this.given = given;
  }

  static ServerUpgrade awaiting(String path, Terms terms) {
    return new ServerUpgrade(path, null, terms);
  }

  static ServerUpgrade answering(HttpRequest request, Terms terms) {
    return new ServerUpgrade(null, request, terms);
  }

  static HttpRequest headOf(HttpRequest request) {
    HttpRequest head =
        new DefaultHttpRequest(
            request.protocolVersion(), request.method(), "/", request.headers().copy());
    head.setDecoderResult(request.decoderResult());
    return head;
  }

  @Override
  void begin(ChannelHandlerContext ctx) {
    if (given == null) {
      ctx.pipeline().addBefore(ctx.name(), null, new HttpServerCodec());
    } else if (ctx.pipeline().get(HttpServerCodec.class) == null
        && ctx.pipeline().get(HttpResponseEncoder.class) == null) {
      fail(ctx, "the pipeline has no HTTP/1.1 codec to answer with");
    } else {
      receive(ctx, given);
    }
  }

  @Override
  void receive(ChannelHandlerContext ctx, HttpMessage head) {
    HttpRequest request = (HttpRequest) head;
    Refusal refusal = refusalOf(request);
    if (refusal != null) {
      refuse(ctx, responseTo(refusal), refusal.reason() + " (" + refusal.status() + ")");
      return;
    }
    FullHttpResponse response = new Handshaker().responseTo(request);
    response.headers().add(terms.headers);
    if (terms.subprotocol() != null) {
      response.headers().set(SEC_WEBSOCKET_PROTOCOL, terms.subprotocol());
    }
    ctx.writeAndFlush(response, ctx.newPromise());
    succeed(
        ctx,
        HTTP_HANDLERS.stream()
            .<ChannelHandler>map(ctx.pipeline()::get)
            .filter(Objects::nonNull)
            .toList());
  }

  /** Quotes nothing of the request, any part of which may be a secret. */
  private @Nullable Refusal refusalOf(HttpRequest request) {
    HttpHeaders headers = request.headers();
    if (request.decoderResult().isFailure()) {
      return new Refusal(BAD_REQUEST, "the request is not HTTP, or its head is too long");
    } else if (!isForOurPath(request)) {
      return new Refusal(NOT_FOUND, "the request is for another path");
    } else if (!request.method().equals(HttpMethod.GET)) {
      return new Refusal(METHOD_NOT_ALLOWED, "the request is not a GET");
    } else if (!request.protocolVersion().equals(HTTP_1_1)
        || !headers.containsValue(CONNECTION, "upgrade", true)
        || !headers.containsValue(UPGRADE, "websocket", true)) {
      return new Refusal(UPGRADE_REQUIRED, "the request is no HTTP/1.1 upgrade to a WebSocket");
    } else if (!headers.contains(SEC_WEBSOCKET_VERSION, "13", false)) {
      return new Refusal(UPGRADE_REQUIRED, "the request is not for WebSocket version 13");
    } else if (!headers.contains(HOST)
        || !KEY.matcher(headers.get(SEC_WEBSOCKET_KEY, "")).matches()) {
      return new Refusal(BAD_REQUEST, "the request lacks a Host or a valid Sec-WebSocket-Key");
    } else if (headers.contains(TRANSFER_ENCODING)
        || !headers.get(CONTENT_LENGTH, "0").equals("0")) {
      return new Refusal(BAD_REQUEST, "the request has a body");
    } else if (!headers.getAll(ORIGIN).stream()
        .allMatch(origin -> terms.admits(origin, headers.get(HOST)))) {
      return new Refusal(FORBIDDEN, "the request's Origin is neither its Host nor an allowed one");
    } else if (!offersOurSubprotocol(headers)) {
      return new Refusal(BAD_REQUEST, "the request does not offer the subprotocol");
    }
    return null;
  }

  /** A path may serve as a password, so the time taken says nothing of it. */
  private boolean isForOurPath(HttpRequest request) {
    String asked = AROUND_PATH.matcher(request.uri()).replaceAll("");
    return path == null
        || MessageDigest.isEqual(
            (asked.isEmpty() ? "/" : asked).getBytes(UTF_8), path.getBytes(UTF_8));
  }

  private boolean offersOurSubprotocol(HttpHeaders headers) {
    String required = terms.subprotocol();
    return required == null
        || headers.getAll(SEC_WEBSOCKET_PROTOCOL).stream()
            .flatMap(list -> Arrays.stream(list.split(",")))
            .anyMatch(offer -> offer.strip().equals(required));
  }

  private static FullHttpResponse responseTo(Refusal refusal) {
    // A stranger who has not found the path learns nothing of what is served here.
    boolean found = !refusal.status().equals(NOT_FOUND);
    byte[] body = ((found ? refusal.reason() : "not found") + "\n").getBytes(UTF_8);
    FullHttpResponse response =
        new DefaultFullHttpResponse(HTTP_1_1, refusal.status(), Unpooled.wrappedBuffer(body));
    HttpHeaders headers = response.headers();
    headers.set(CONTENT_TYPE, "text/plain").setInt(CONTENT_LENGTH, body.length);
    headers.set(CONNECTION, "close");
    if (refusal.status().equals(UPGRADE_REQUIRED)) {
      headers.add(CONNECTION, "upgrade").set(UPGRADE, "websocket").set(SEC_WEBSOCKET_VERSION, "13");
    } else if (refusal.status().equals(METHOD_NOT_ALLOWED)) {
      headers.set(ALLOW, "GET");
    }
    return response;
  }

  /** Netty's handshaker without its changes to the pipeline, whose decoder holds whole frames. */
  private static final class Handshaker extends WebSocketServerHandshaker13 {
    Handshaker() {
      super(null, null, false, 0);
    }

    /** Shows Netty only the key: it logs other headers, and cannot read every valid form. */
    FullHttpResponse responseTo(HttpRequest head) {
      FullHttpRequest request =
          new DefaultFullHttpRequest(HTTP_1_1, HttpMethod.GET, "/", Unpooled.EMPTY_BUFFER);
      request.headers().set(CONNECTION, "upgrade").set(UPGRADE, "websocket");
      request.headers().set(SEC_WEBSOCKET_KEY, head.headers().get(SEC_WEBSOCKET_KEY));
      return newHandshakeResponse(request, null);
    }
  }
}
