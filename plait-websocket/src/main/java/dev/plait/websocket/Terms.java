package dev.plait.websocket;

import dev.plait.netty.SessionHandler;
import io.netty.handler.codec.http.DefaultHttpHeaders;
import io.netty.handler.codec.http.HttpHeaders;
import io.netty.util.concurrent.EventExecutor;
import java.util.HashSet;
import java.util.Locale;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** What the program has asked of one upgrade. */
final class Terms {
  private static final Pattern TOKEN = Pattern.compile("[\\w!#$%&'*+.^`|~-]+");
  private static final Pattern VALUE = Pattern.compile("([!-~][\t -~]*)?");
  private static final Pattern RESERVED =
      Pattern.compile("(?i)upgrade|connection|content-length|transfer-encoding|sec-websocket-.*");
  private static final Pattern ORIGIN = Pattern.compile("(?i)[a-z][a-z0-9+.-]*://([^/?#@*\\s]+)");

  final SessionHandler session;
  final HttpHeaders headers = new DefaultHttpHeaders();
  final UpgradePromise upgraded = new UpgradePromise();

  private final Set<String> origins = new HashSet<>();
  private @Nullable String subprotocol;
  private boolean settled;

  Terms(SessionHandler session) {
    this.session = session;
  }

  /** Checks here what Netty would check, since its message may quote the secret. */
  void addHeader(String name, String value) {
    checkUnsettled();
    require(TOKEN.matcher(name).matches(), "a header's name must be an HTTP token");
    require(!RESERVED.matcher(name).matches(), "the upgrade decides the header " + name);
    require(
        VALUE.matcher(value).matches(),
        "the value of " + name + " must be printable ASCII, with no space at its start");
    headers.add(name, value);
  }

  void requireSubprotocol(String name) {
    checkUnsettled();
    require(TOKEN.matcher(name).matches(), "a subprotocol's name must be an HTTP token");
    subprotocol = name;
  }

  void allowOrigin(String origin) {
    checkUnsettled();
    require(ORIGIN.matcher(origin).matches(), "an origin must be SCHEME://HOST[:PORT]");
    origins.add(origin.toLowerCase(Locale.ROOT));
  }

  void settle(EventExecutor loop) {
    settled = true;
    upgraded.bind(loop);
  }

  @Nullable String subprotocol() {
    return subprotocol;
  }

  /** The scheme is not compared with ours, which a proxy that ends TLS would hide. */
  boolean admits(String origin, String host) {
    Matcher parts = ORIGIN.matcher(origin);
    return (parts.matches() && host.equalsIgnoreCase(parts.group(1)))
        || origins.contains(origin.toLowerCase(Locale.ROOT));
  }

  private void checkUnsettled() {
    if (settled) {
      throw new IllegalStateException("the WebSocketHandler is already in a pipeline");
    }
  }

  private static void require(boolean condition, String message) {
    if (!condition) {
      throw new IllegalArgumentException(message);
    }
  }
}
