package dev.plait.examples;

import dev.plait.Session;
import dev.plait.config.Config;
import dev.plait.engine.Engine;
import dev.plait.error.SessionClosedException;
import dev.plait.testkit.EnginePair;
import dev.plait.testkit.Link;
import dev.plait.testkit.MemoryLink;
import dev.plait.testkit.ScriptedEngine;
import dev.plait.testkit.YamuxFrame;
import java.io.IOException;
import java.time.Duration;

/** Ways to test with plait-testkit. */
final class TestkitExamples {
  private TestkitExamples() {}

  /** Returns the cause that a program sees when its link is cut. */
  static SessionClosedException cutALink() throws IOException {
    try (MemoryLink link = MemoryLink.of(Link.MOBILE);
        Session client = Session.client(link.client());
        Session server = Session.server(link.server())) {
      client.open().outputStream().write(1);
      server.accept().inputStream().read(); // 50 ms later
      link.control().cut();
      return client.whenClosed().join();
    }
  }

  /** Returns how long keep-alive takes to notice a dead link, without waiting that long. */
  static Duration noticeABlackHole() {
    EnginePair pair = EnginePair.of(Link.FAR, Config.defaults());
    pair.runFor(Duration.ofMinutes(10));
    pair.link().control().blackHole();
    return pair.runUntil(() -> pair.client().closeCause().isPresent(), Duration.ofMinutes(1));
  }

  /** Returns the engine's answer to a stream that is opened twice. */
  static YamuxFrame openTwice() throws IOException {
    var script = ScriptedEngine.yamux(Link.UNCONSTRAINED, Engine.server(Config.defaults(), 0));
    YamuxFrame open = YamuxFrame.windowUpdate(1, YamuxFrame.SYN, 0);
    script.peer().send(open, open);
    script.runUntilIdle();
    return script.peer().receive(frame -> frame.type() == YamuxFrame.GO_AWAY);
  }
}
