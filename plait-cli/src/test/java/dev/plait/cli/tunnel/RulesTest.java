package dev.plait.cli.tunnel;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.plait.cli.common.HostPort;
import io.netty.util.NetUtil;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import picocli.CommandLine.TypeConversionException;

/** Addresses are only judged here. No name is looked up and no socket is made. */
class RulesTest {
  private static final Map<String, List<String>> NAMES =
      Map.of(
          "db", List.of("192.0.2.1"),
          "alias", List.of("192.0.2.1"),
          "mixed", List.of("127.0.0.1", "192.0.2.1"),
          "inward", List.of("127.0.0.1"));

  @ParameterizedTest
  @CsvSource({
    "192.0.2.1:80, 192.0.2.1:80, 192.0.2.1:80",
    "192.0.2.1:80, db:80, 192.0.2.1:80",
    "db:80, alias:80, 192.0.2.1:80",
    "db:80, mixed:80, 192.0.2.1:80",
    "db:80-90, 192.0.2.1:90, 192.0.2.1:90",
    "192.0.2.0/24:*, 192.0.2.255:1, 192.0.2.255:1",
    "192.0.2.1:80, [::ffff:192.0.2.1]:80, 192.0.2.1:80",
    "[2001:db8::/32]:80, [2001:db8:f::1]:80, [2001:db8:f:0:0:0:0:1]:80",
    "*:443, inward:443, 127.0.0.1:443"
  })
  void admitsOnlyTheAddressesThatARuleCovers(String rule, String request, String admitted)
      throws Refusal {
    assertThat(destinations(rule).admit(HostPort.parse(request), RulesTest::lookup))
        .extracting(address -> HostPort.of(address).toString())
        .containsExactly(admitted);
  }

  @ParameterizedTest
  @CsvSource({
    "192.0.2.1:80, 192.0.2.1:81",
    "192.0.2.1:80, 192.0.2.2:80",
    "db:80, inward:80",
    "db:80-90, db:91",
    "192.0.2.0/25:*, 192.0.2.128:80",
    "192.0.2.0/24:*, inward:80",
    "0.0.0.0/0:*, [::1]:80",
    "[::/0]:*, 127.0.0.1:80",
    "[::/0]:*, [::ffff:127.0.0.1]:80",
    "[2001:db8::/32]:80, [2001:db9::1]:80",
    "*:*, 0.0.0.0:80",
    "*:*, [::]:80"
  })
  void forbidsTheRest(String rule, String request) {
    assertThatThrownBy(() -> destinations(rule).admit(HostPort.parse(request), RulesTest::lookup))
        .hasMessageEndingWith("start the server with --allow " + request)
        .matches(refusal -> ((Refusal) refusal).isForbidden());
  }

  @ParameterizedTest
  @CsvSource({"db:80, gone:80", "gone:80, db:80"})
  void aNameThatDoesNotResolveIsRefusedForNow(String rule, String request) {
    assertThatThrownBy(() -> destinations(rule).admit(HostPort.parse(request), RulesTest::lookup))
        .hasMessageContaining("resolve")
        .matches(refusal -> !((Refusal) refusal).isForbidden());
  }

  @Test
  void listeningEverywhereNeedsARuleThatSaysSo() throws Refusal {
    HostPort everywhere = HostPort.parse("0.0.0.0:80");
    AllowList loopback = AllowList.ofListeners(List.of(Rule.parse("127.0.0.1:*")));
    assertThatThrownBy(() -> loopback.admit(everywhere, RulesTest::lookup))
        .hasMessageContaining("--allow-listen 0.0.0.0:80");
    AllowList open = AllowList.ofListeners(List.of(Rule.parse("0.0.0.0:80")));
    assertThat(open.admit(everywhere, RulesTest::lookup)).hasSize(1);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "db",
        "80",
        "db:",
        "db:90-80",
        "db:65536",
        "db/8:80",
        "10.1:80",
        "10.0.0.0/33:80",
        "::1:80",
        "*.db:80"
      })
  void aMistypedRuleIsAnError(String rule) {
    assertThatThrownBy(() -> Rule.parse(rule)).isInstanceOf(TypeConversionException.class);
  }

  @ParameterizedTest
  @CsvSource({"127.0.0.1, true", "::1, true", "0.0.0.0, false", "::, false", "192.0.2.1, false"})
  void onlyLoopbackMayGoWithoutASecret(String address, boolean loopback) {
    assertThat(Exposure.isLoopback(new InetSocketAddress(lookup(address).get(0), 1)))
        .isEqualTo(loopback);
  }

  @ParameterizedTest
  @CsvSource({
    "80, 127.0.0.1:80, null",
    "localhost:80, localhost:80, null",
    "[::1]:80, [::1]:80, null",
    "80:db:81, 127.0.0.1:80, db:81",
    "80:192.0.2.1:81, 127.0.0.1:80, 192.0.2.1:81",
    "*:80:db:81, 0.0.0.0:80, db:81",
    "[::1]:80:[::2]:81, [::1]:80, [::2]:81",
    "80:b\u00fccher.example:81, 127.0.0.1:80, xn--bcher-kva.example:81"
  })
  void forwardsAreSpelledAsForSsh(String text, String bind, String destination) {
    Forward forward = new Forward.Local().convert(text);
    assertThat(forward.bind()).hasToString(bind);
    assertThat(String.valueOf(forward.destination())).isEqualTo(destination);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {"", "db", "80:81", ":80", "80:db", "80:db:0", "80::81", "80:::1:81", "99999"})
  void aMistypedForwardIsAnError(String text) {
    assertThatThrownBy(() -> new Forward.Local().convert(text))
        .isInstanceOf(TypeConversionException.class);
  }

  private static AllowList destinations(String rule) {
    return AllowList.ofDestinations(List.of(Rule.parse(rule)));
  }

  private static List<InetAddress> lookup(String host) {
    List<String> literals =
        Resolver.isName(host) ? NAMES.getOrDefault(host, List.of()) : List.of(host);
    return literals.stream().map(NetUtil::createInetAddressFromIpAddressString).toList();
  }
}
