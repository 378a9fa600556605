package dev.plait.cli.tunnel;

import dev.plait.cli.common.HostPort;
import io.netty.handler.ipfilter.IpFilterRuleType;
import io.netty.handler.ipfilter.IpSubnetFilterRule;
import io.netty.util.NetUtil;
import java.net.Inet4Address;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.ITypeConverter;
import picocli.CommandLine.TypeConversionException;

/** One {@code --allow} or {@code --allow-listen}: some addresses and a range of ports. */
final class Rule {
  private static final Pattern FORM =
      Pattern.compile(
          "(?:\\[(?<v6>[\\p{XDigit}:.]+)(?:/(?<bits6>\\d{1,3}))?]"
              + "|(?<host>\\*|[\\w.-]+)(?:/(?<bits4>\\d{1,3}))?)"
              + ":(?:\\*|(?<first>\\d+)(?:-(?<last>\\d+))?)");

  private final @Nullable String name;
  private final Predicate<InetAddress> literal;
  private final int firstPort;
  private final int lastPort;

  private Rule(@Nullable String name, Predicate<InetAddress> literal, int firstPort, int lastPort) {
    this.name = name;
    this.literal = literal;
    this.firstPort = firstPort;
    this.lastPort = lastPort;
  }

  static Rule parse(String text) {
    Matcher parts = FORM.matcher(text);
    if (!parts.matches()) {
      throw mistyped(text);
    }
    int first = parts.group("first") == null ? 0 : HostPort.parsePort(parts.group("first"));
    int onlyOrAll = parts.group("first") == null ? 0xFFFF : first;
    int last = parts.group("last") == null ? onlyOrAll : HostPort.parsePort(parts.group("last"));
    if (last < first) {
      throw new TypeConversionException("'" + text + "' has its ports the wrong way round");
    }
    boolean bracketed = parts.group("v6") != null;
    String host = parts.group(bracketed ? "v6" : "host");
    String bits = parts.group(bracketed ? "bits6" : "bits4");
    InetAddress address = NetUtil.createInetAddressFromIpAddressString(host);
    if (address != null) {
      return new Rule(
          null, bits == null ? address::equals : subnet(text, address, bits), first, last);
    }
    // The JDK would take "10.1" for 10.0.0.1.
    if (bracketed || bits != null || host.matches("[\\d.]+")) {
      throw mistyped(text);
    }
    boolean any = host.equals("*");
    return new Rule(any ? null : host, other -> any, first, last);
  }

  /** Returns the host if it is a name, whose addresses may change. */
  Optional<String> name() {
    return Optional.ofNullable(name);
  }

  boolean covers(int port) {
    return port >= firstPort && port <= lastPort;
  }

  boolean covers(InetAddress address, Function<String, List<InetAddress>> lookup) {
    return name == null ? literal.test(address) : lookup.apply(name).contains(address);
  }

  private static Predicate<InetAddress> subnet(String text, InetAddress base, String bits) {
    boolean v4 = base instanceof Inet4Address;
    int length = Integer.parseInt(bits);
    if (length > (v4 ? 32 : 128)) {
      throw mistyped(text);
    }
    IpSubnetFilterRule subnet = new IpSubnetFilterRule(base, length, IpFilterRuleType.ACCEPT);
    return address ->
        (address instanceof Inet4Address) == v4
            && subnet.matches(new InetSocketAddress(address, 0));
  }

  private static TypeConversionException mistyped(String text) {
    return new TypeConversionException(
        "'" + text + "' is not HOST:PORT, such as db:5432, [::1]:8000-8099 or 10.0.0.0/8:*");
  }

  static final class Converter implements ITypeConverter<Rule> {
    @Override
    public Rule convert(String text) {
      return parse(text);
    }
  }
}
