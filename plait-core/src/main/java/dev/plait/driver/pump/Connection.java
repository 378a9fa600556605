package dev.plait.driver.pump;

import dev.plait.config.Config;
import dev.plait.driver.waiting.Monitor;
import dev.plait.ending.ExitWait;
import dev.plait.engine.Engine;
import dev.plait.error.SessionClosedException;
import dev.plait.secure.Encryption;
import dev.plait.threads.Clock;
import dev.plait.threads.SharedThreads;
import dev.plait.transport.TlsTransport;
import dev.plait.transport.Transport;
import dev.plait.transport.Transports;
import java.io.IOException;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import javax.net.ssl.SSLSession;

/** An engine at work on a transport, with the kind of pump that suits that. */
public final class Connection {
  private final SeatedPump pump;

  private Connection(SeatedPump pump) {
    this.pump = pump;
  }

  /** Either all of it starts, or none does and the transport is closed. */
  public static Connection start(Transport wire, Config config, boolean client) throws IOException {
    SeatedPump pump;
    try {
      pump = assemble(wire, config, client);
    } catch (IOException | RuntimeException | Error e) {
      Transports.closeAfter(e, wire::close);
      throw e;
    }
    try {
      ExitWait.add(pump.ending);
      pump.startThreads();
    } catch (RuntimeException | Error e) {
      pump.fail(e);
      throw cannotStart(e);
    } finally {
      pump.seat.requestTurn();
    }
    return new Connection(pump);
  }

  private static SeatedPump assemble(Transport wire, Config config, boolean client)
      throws IOException {
    Encryption encryption = config.encryption().orElse(null);
    Transport transport = encryption == null ? wire : new TlsTransport(wire, encryption, client);
    Config bare = encryption == null ? config : config.toBuilder().noEncryption().build();
    Engine engine = client ? Engine.client(bare, Clock.now()) : Engine.server(bare, Clock.now());
    SharedThreads.Share share;
    try {
      share = SharedThreads.join(config.threadFactory().orElse(null), transport.selectable());
    } catch (RuntimeException | Error e) {
      throw cannotStart(e);
    }
    try {
      Monitor monitor =
          new Monitor(
              engine,
              share.shared(),
              made ->
                  transport.selectable() == null
                      ? new ThreadedPump(made, transport, share)
                      : new SelectingPump(made, transport, share));
      return (SeatedPump) monitor.pump();
    } catch (RuntimeException | Error e) {
      share.release();
      throw cannotStart(e);
    }
  }

  private static IOException cannotStart(Throwable cause) {
    return new IOException("the session could not start: " + cause, cause);
  }

  public Monitor monitor() {
    return pump.monitor;
  }

  /** Returns a future of the TLS handshake, if there is one. Needs the lock. */
  public CompletableFuture<Boolean> whenSecured() {
    return pump.handshake == null
        ? CompletableFuture.completedFuture(true)
        : pump.handshake.result.thenApply(session -> true);
  }

  public Optional<SSLSession> tlsSession() {
    return Optional.ofNullable(pump.handshake == null ? null : pump.handshake.session());
  }

  public CompletableFuture<SessionClosedException> whenClosed() {
    return pump.ending.whenClosed();
  }

  public void awaitRelease() throws InterruptedException {
    pump.ending.awaitRelease();
  }
}
