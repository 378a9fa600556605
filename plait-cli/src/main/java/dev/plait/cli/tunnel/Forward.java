package dev.plait.cli.tunnel;

import dev.plait.cli.common.HostPort;
import java.net.IDN;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.ITypeConverter;
import picocli.CommandLine.TypeConversionException;

/**
 * One {@code -L} or {@code -R}.
 *
 * @param destination null for the server's own target
 */
record Forward(HostPort bind, @Nullable HostPort destination) {
  private static final String HOST = "\\[[^\\]]*]|[^:\\[\\]]*";
  private static final Pattern FORM =
      Pattern.compile(
          "(?:(?<bind>" + HOST + "):)??(?<port>\\d+)(?::(?<to>(?:" + HOST + "):\\d+))?");

  /** Parses {@code [BIND:]PORT[:HOST:PORT]}. */
  static Forward parse(String text, String example) {
    Matcher parts = FORM.matcher(text);
    String bind = parts.matches() ? parts.group("bind") : "";
    // In "8080:80" a host is missing, and 8080 is no address to bind.
    if (bind != null && bind.matches("\\d*")) {
      throw new TypeConversionException("'" + text + "' is not " + example);
    }
    String host = bind == null ? "127.0.0.1" : bind.equals("*") ? "0.0.0.0" : bind;
    String to = parts.group("to");
    return new Forward(
        inAscii(HostPort.parse(host + ":" + parts.group("port"))),
        to == null ? null : inAscii(destination(to)));
  }

  /** Parses an address to connect to. */
  static HostPort destination(String text) {
    HostPort address = HostPort.parse(text);
    if (address.port() == 0) {
      throw new TypeConversionException("'" + text + "' needs a port other than 0");
    }
    return address;
  }

  /** A header holds 255 ASCII characters, which is enough for any valid name. */
  private static HostPort inAscii(HostPort address) {
    try {
      String host = IDN.toASCII(address.host());
      if (host.length() <= Header.MAX_TEXT) {
        return new HostPort(host, address.port());
      }
    } catch (IllegalArgumentException e) {
      throw new TypeConversionException("'" + address.host() + "' is not a host name");
    }
    throw new TypeConversionException("'" + address.host() + "' is too long for a host name");
  }

  static final class Local implements ITypeConverter<Forward> {
    @Override
    public Forward convert(String text) {
      return parse(text, "[BIND:]PORT[:HOST:PORT], such as 8080:localhost:80 or 8080:[::1]:80");
    }
  }

  static final class Reverse implements ITypeConverter<Forward> {
    @Override
    public Forward convert(String text) {
      String example = "[BIND:]PORT:HOST:PORT, such as 8080:localhost:80 or 8080:[::1]:80";
      Forward forward = parse(text, example);
      if (forward.destination == null) {
        throw new TypeConversionException("'" + text + "' is not " + example);
      }
      return forward;
    }
  }

  /** An address to listen on, where a bare port means loopback. */
  static final class Bind implements ITypeConverter<HostPort> {
    @Override
    public HostPort convert(String text) {
      return HostPort.parse(
          text.matches("\\d+") ? "127.0.0.1:" + text : text.replaceFirst("^\\*:", "0.0.0.0:"));
    }
  }

  static final class Destination implements ITypeConverter<HostPort> {
    @Override
    public HostPort convert(String text) {
      return destination(text);
    }
  }
}
