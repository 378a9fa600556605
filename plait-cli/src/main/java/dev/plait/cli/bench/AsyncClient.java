package dev.plait.cli.bench;

import dev.plait.Session;
import dev.plait.Stream;
import dev.plait.engine.SessionStats;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Future;

/** The scenarios' workers as callbacks of futures. */
final class AsyncClient implements Driver.Client {
  private final Session session;

  AsyncClient(Session session) {
    this.session = session;
  }

  @Override
  public void startUploader(Scenario.Uploads uploads, Meter meter) {
    new AsyncWorker(session, meter::fail).uploadForEver(uploads);
  }

  @Override
  public void startCaller(Meter meter) {
    new AsyncWorker(session, meter::fail).callForEver(meter);
  }

  @Override
  public void startChurner(Meter meter) {
    new AsyncWorker(session, meter::fail).churnForEver(meter);
  }

  @Override
  public void openIdle(int count, List<Object> held) throws IOException {
    List<Future<Stream>> echoes = new ArrayList<>();
    for (int i = 0; i < count; i++) {
      echoes.add(echo());
    }
    for (Future<Stream> echo : echoes) {
      held.add(await(echo));
    }
  }

  @Override
  public void echoOnce() throws IOException {
    await(echo()).close();
  }

  private Future<Stream> echo() {
    CompletableFuture<Stream> echoed = new CompletableFuture<>();
    new AsyncWorker(session, echoed::completeExceptionally)
        .openAndCall(Messages.ECHO_TIMEOUT, echoed::complete);
    return echoed;
  }

  private static Stream await(Future<Stream> echo) throws IOException {
    try {
      return echo.get();
    } catch (ExecutionException e) {
      throw e.getCause() instanceof IOException cause ? cause : new IOException(e.getCause());
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new InterruptedIOException("interrupted");
    }
  }

  @Override
  public SessionStats stats() {
    return session.stats();
  }

  @Override
  public void close() {
    session.abort();
  }
}
