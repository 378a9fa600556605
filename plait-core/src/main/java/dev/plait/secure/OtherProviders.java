package dev.plait.secure;

import java.security.Provider;
import java.util.List;
import java.util.concurrent.ThreadLocalRandom;
import javax.net.ssl.SSLContext;

/** What an engine needs when its TLS provider is not the JDK's. */
final class OtherProviders {
  private OtherProviders() {}

  /**
   * Returns a port under which a client finds no session to resume. The JDK keeps none under -1,
   * but Conscrypt does.
   */
  static int portWithNoSession(SSLContext context) {
    return isJdk(context) ? -1 : ThreadLocalRandom.current().nextInt(Integer.MIN_VALUE, -1);
  }

  /**
   * Returns the suites of older protocols that must stay enabled. TLS 1.3 cannot agree on one, but
   * a Conscrypt server loads only the kinds of key that they name.
   */
  static List<String> suitesToKeep(SSLContext context, List<String> enabled) {
    return isJdk(context)
        ? List.of()
        : enabled.stream().filter(suite -> suite.contains("_WITH_")).toList();
  }

  static boolean isJdk(SSLContext context) {
    Provider provider = context.getProvider();
    return provider != null && provider.getName().equals("SunJSSE");
  }
}
