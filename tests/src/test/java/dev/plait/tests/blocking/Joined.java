package dev.plait.tests.blocking;

import static org.assertj.core.api.Assertions.assertThat;

import dev.plait.Session;
import dev.plait.Stream;
import dev.plait.config.Config;
import dev.plait.testkit.MemoryLink;
import dev.plait.tests.contract.rig.Rig;
import dev.plait.tests.contract.rig.Transport;
import java.io.IOException;

/** Two sessions with one stream between them, which the client opened at its near end. */
record Joined(Session client, Session server, Stream near, Stream far) {
  static Joined over(Transport transport, Rig rig) throws IOException {
    return over(transport, Config.defaults(), rig);
  }

  static Joined over(Transport transport, Config config, Rig rig) throws IOException {
    Transport.Sessions sessions = transport.start(config, config);
    return of(sessions.client(), sessions.server(), rig);
  }

  static Joined over(MemoryLink link, Config config, Rig rig) throws IOException {
    return of(Session.client(link.client(), config), Session.server(link.server(), config), rig);
  }

  static Joined of(Session client, Session server, Rig rig) throws IOException {
    rig.abortLater(client);
    rig.abortLater(server);
    return new Joined(client, server, client.open(), server.accept());
  }

  int readNear() throws IOException {
    return near.inputStream().read();
  }

  void assertStreamWorks() throws IOException {
    near.outputStream().write(1);
    assertThat(far.inputStream().read()).isOne();
    far.outputStream().write(2);
    assertThat(readNear()).isEqualTo(2);
  }
}
