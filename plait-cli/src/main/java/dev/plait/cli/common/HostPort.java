package dev.plait.cli.common;

import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.UnknownHostException;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import picocli.CommandLine.TypeConversionException;

/**
 * An address as a user types it, not yet resolved.
 *
 * @param host a name or a literal address, without brackets
 * @param port from 0 to 65535
 */
public record HostPort(String host, int port) {
  private static final Pattern FORM =
      Pattern.compile("(?:\\[([\\p{XDigit}:.]+(?:%[\\w.-]+)?)]|([^\\s:/\\[\\]]+)):([^:]*)");
  private static final int MAX_PORT = 65535;

  /**
   * Parses {@code HOST:PORT} or {@code [IPV6]:PORT}.
   *
   * @throws TypeConversionException if the text is neither
   */
  public static HostPort parse(String text) {
    Matcher parts = FORM.matcher(text);
    if (!parts.matches()) {
      throw new TypeConversionException(
          "'" + text + "' is not HOST:PORT, such as 127.0.0.1:7000 or [::1]:7000");
    }
    String host = parts.group(1) != null ? parts.group(1) : parts.group(2);
    return new HostPort(host, parsePort(parts.group(3)));
  }

  /**
   * Parses a port number.
   *
   * @throws TypeConversionException if the text is not one
   */
  public static int parsePort(String text) {
    if (!text.matches("[0-9]{1,5}") || Integer.parseInt(text) > MAX_PORT) {
      throw new TypeConversionException("'" + text + "' is not a port from 0 to " + MAX_PORT);
    }
    return Integer.parseInt(text);
  }

  /** Returns a socket address by its number if it has one, without a name lookup. */
  public static HostPort of(InetSocketAddress address) {
    String host =
        address.isUnresolved() ? address.getHostString() : address.getAddress().getHostAddress();
    // The JDK never shortens an IPv6 address, and these two are the ones that people type.
    return new HostPort(
        switch (host) {
          case "0:0:0:0:0:0:0:0" -> "::";
          case "0:0:0:0:0:0:0:1" -> "::1";
          default -> host;
        },
        address.getPort());
  }

  /** Looks the host up, which may block. */
  public InetSocketAddress resolve() throws IOException {
    try {
      return new InetSocketAddress(InetAddress.getByName(host), port);
    } catch (UnknownHostException e) {
      throw new IOException("cannot resolve the host '" + host + "'; check its spelling", e);
    }
  }

  /** Explains why nothing could listen here. */
  public IOException cannotListen(IOException cause) {
    return failure("cannot listen on ", cause, "choose another address, or port 0 for a free one");
  }

  /** Explains why nothing could be reached here. */
  public IOException cannotConnect(IOException cause) {
    return failure("cannot connect to ", cause, "check that a server listens there");
  }

  private IOException failure(String what, IOException cause, String advice) {
    return new IOException(what + this + ": " + Commands.describe(cause) + "; " + advice, cause);
  }

  @Override
  public String toString() {
    return (host.contains(":") ? "[" + host + "]" : host) + ":" + port;
  }
}
