package dev.plait.examples;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;

class ChannelExamplesTest {
  @Test
  void aReplyMayComeLongAfterTheEndOfItsRequest() throws Exception {
    assertThat(Printed.by(LateReply::main)).containsExactly("5 bytes");
  }

  @Test
  void aPoolDialsWebSockets() throws Exception {
    assertThat(Printed.by(WebSocketPool::main)).containsExactly("hello, pool");
  }

  @Test
  void nettysBootstrapsRunOnStreams() throws Exception {
    assertThat(Printed.by(SocketChannels::main)).containsExactly("hello, socket");
  }
}
