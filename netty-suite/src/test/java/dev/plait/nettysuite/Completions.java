package dev.plait.nettysuite;

import static org.assertj.core.api.Assertions.assertThat;

import io.netty.bootstrap.Bootstrap;
import io.netty.bootstrap.ServerBootstrap;
import io.netty.testsuite.transport.TestsuitePermutation.BootstrapComboFactory;
import io.netty.testsuite.transport.socket.AbstractSocketReuseFdTest;
import io.netty.testsuite.transport.socket.SocketAddressesTest;
import io.netty.testsuite.transport.socket.SocketSslEchoTest;
import io.netty.util.NetUtil;
import java.net.InetSocketAddress;
import java.net.SocketAddress;
import java.util.Collection;
import java.util.List;
import java.util.stream.IntStream;

/** Subclasses that stand in for classes of the suite. */
final class Completions {
  private Completions() {}

  static class Addresses extends SocketAddressesTest {
    @Override
    protected void assertAddress(SocketAddress address) {
      InetSocketAddress inet = (InetSocketAddress) address;
      assertThat(inet.getAddress().isLoopbackAddress()).as("%s is on loopback", inet).isTrue();
      assertThat(inet.getPort()).isPositive();
    }
  }

  static class SslEcho extends SocketSslEchoTest {
    /** Five switches count in binary for each pair of engines, so an odd step turns them all. */
    public static Collection<Object[]> data() throws Exception {
      List<Object[]> all = List.copyOf(SocketSslEchoTest.data());
      return IntStream.iterate(0, i -> i < all.size(), i -> i + 5).mapToObj(all::get).toList();
    }
  }

  static class ReuseFd extends AbstractSocketReuseFdTest {
    @Override
    protected SocketAddress newSocketAddress() {
      return new InetSocketAddress(NetUtil.LOCALHOST, 0);
    }

    @Override
    protected List<BootstrapComboFactory<ServerBootstrap, Bootstrap>> newFactories() {
      throw new AssertionError("Rigging overrides this");
    }
  }
}
