package dev.plait.pool.internal;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.catchThrowable;

import dev.plait.config.Config;
import dev.plait.error.AuthenticationException;
import dev.plait.error.ConnectionLostException;
import dev.plait.error.NoSessionException;
import dev.plait.error.StreamRefusedException;
import dev.plait.error.UndeliveredException;
import dev.plait.pool.PoolConfig;
import dev.plait.pool.internal.FakeBackend.Dial;
import dev.plait.pool.internal.FakeBackend.Session;
import java.io.InterruptedIOException;
import java.net.ConnectException;
import java.net.SocketTimeoutException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;

class PoolTest {
  private final ConnectException refused = new ConnectException("Connection refused");
  private final ConnectionLostException lost = new ConnectionLostException("lost", null);

  private final FakeBackend backend = new FakeBackend();
  private Pool<Session> pool;

  private void start(PoolConfig.Builder config, String... names) {
    pool = new Pool<>(List.of(names), config.build(), backend);
    pool.start();
  }

  private static PoolConfig.Builder size(int size) {
    return PoolConfig.builder().size(size);
  }

  private CompletableFuture<Lease<Session>> request(long millis) {
    return pool.acquire(new Deadline(backend.now(), Duration.ofMillis(millis)));
  }

  private Lease<Session> lease() {
    CompletableFuture<Lease<Session>> request = request(0);
    for (int i = 0; i < 1000 && !request.isDone(); i++) {
      backend.advance(10);
    }
    assertThat(request).isCompleted();
    return request.join();
  }

  private Session open(long streamId) {
    Lease<Session> lease = lease();
    lease.session().streams++;
    lease.opened(streamId);
    return lease.session();
  }

  private static Throwable failureOf(CompletableFuture<?> request) {
    assertThat(request).isCompletedExceptionally();
    return catchThrowable(request::join).getCause();
  }

  @Test
  void keepsForItsCloseWhatADrainedSessionCouldNotDeliver() {
    start(size(1), "a");
    Session session = open(1);
    UndeliveredException failure = new UndeliveredException("unconfirmed", null);

    pool.drain();
    session.end(failure);

    assertThat(pool.close()).isEmpty();
    assertThat(pool.takeUndelivered()).isSameAs(failure);
    assertThat(pool.takeUndelivered()).isNull();
  }

  @Test
  void dialsNothingUntilUsedAndOneSessionForWorkThatDoesNotOverlap() {
    start(size(4), "a");
    backend.advance(5000);
    assertThat(backend.dials).isEmpty();
    for (int i = 0; i < 10; i++) {
      open(1).finishStreams();
    }
    assertThat(backend.dials).hasSize(1);
  }

  @Test
  void dialsItsMinimumUnaskedUntilAServerIsUp() {
    backend.down.put(0, refused);
    start(size(4).minSize(2), "a");
    backend.advance(20_000);
    assertThat(pool.stats().failures()).containsEntry("a", refused);
    assertThat(backend.dials.get(1).millis()).as("the first pause").isBetween(50L, 100L);

    backend.down.clear();
    backend.advance(6000);
    assertThat(pool.stats().sessionCount()).isEqualTo(2);
  }

  @Test
  void growsToItsSizeAcrossAddressesAndPicksTheLeastLoaded() {
    start(size(4), "a", "b");
    List<Session> used = new ArrayList<>();
    for (int i = 0; i < 40; i++) {
      used.add(open(1));
    }
    assertThat(backend.dials).extracting(Dial::target).containsExactly(0, 1, 0, 1);
    assertThat(used).allMatch(session -> session.streams == 10);

    used.get(39).streams = 3;
    assertThat(open(1)).isSameAs(used.get(39));
  }

  @Test
  void aSessionThatWentAwayFinishesItsStreamsAndGetsNoMore() {
    start(size(1), "a");
    Session first = open(1);
    first.canOpen = false;
    assertThat(open(1)).isNotSameAs(first);
    assertThat(first.draining).isTrue();
    assertThat(first.closed).isNotDone();
    assertThat(pool.stats().retiredSessions()).isEqualTo(1);

    first.finishStreams();
    assertThat(pool.stats().retiredSessions()).isZero();
  }

  @Test
  void rotatesBeforeTheLastIdButNotWhereIdsTurnNegative() {
    start(size(1), "a");
    Session first = open((1L << 31) + 1);
    assertThat(open(0xFFFF_0001L)).isSameAs(first);
    assertThat(first.draining).isTrue();
    assertThat(open(1)).isNotSameAs(first);
    assertThat(backend.dials).extracting(Dial::millis).containsExactly(0L, 0L);
  }

  @Test
  void doesNotDrainASessionUnderAnOpen() {
    start(size(1), "a");
    Lease<Session> slow = lease();
    Session session = open(0xFFFF_0001L);
    assertThat(session.draining).isFalse();
    slow.opened(0xFFFF_0003L);
    assertThat(session.draining).isTrue();
  }

  @Test
  void retriesOnlyAnOpenThatWasTurnedDown() {
    start(size(1), "a");
    assertThat(lease().failed(new StreamRefusedException("full"), false)).isTrue();
    assertThat(lease().failed(lost, false)).isTrue();
    assertThat(lease().failed(new InterruptedIOException(), false)).isFalse();
    assertThat(pool.stats().retries()).isEqualTo(2);
  }

  @Test
  void evictsASessionWhoseServerAcceptsNoStreams() {
    start(size(1), "a");
    Lease<Session> stuck = lease();
    assertThat(stuck.failed(new SocketTimeoutException(), true)).isFalse();
    assertThat(open(1)).isNotSameAs(stuck.session());
  }

  @Test
  void waitsForRoomWhenEverySessionIsFull() {
    backend.config = Config.builder().maxStreams(1).build();
    start(size(1), "a");
    Session only = open(1);
    CompletableFuture<?> hasty = request(50);
    CompletableFuture<?> patient = request(0);
    backend.advance(100);
    assertThat(failureOf(hasty)).hasMessageContaining("maxStreams");
    assertThat(patient).isNotDone();

    only.finishStreams();
    backend.advance(10);
    assertThat(patient).isCompleted();
  }

  @Test
  void backsOffWithJitterUpToTheLimitAndTriesEachAddressOfAName() {
    backend.down.put(0, refused);
    start(size(4), "a");
    CompletableFuture<?> request = request(0);
    backend.advance(60_000);

    List<Long> pauses = new ArrayList<>();
    for (int i = 1; i < backend.dials.size(); i++) {
      long pause = backend.dials.get(i).millis() - backend.dials.get(i - 1).millis();
      long longest = Math.min(100L << (i - 1), 5000);
      assertThat(pause).isBetween(longest / 2, longest + 10);
      assertThat(backend.dials.get(i).turn()).isEqualTo(i);
      pauses.add(pause);
    }
    assertThat(pauses.stream().skip(7).distinct().count()).isGreaterThan(3);

    backend.down.clear();
    backend.advance(5010);
    assertThat(request).isCompleted();
    assertThat(pool.stats().failures()).isEmpty();
  }

  @Test
  void backsOffFromAServerThatDropsEverySessionAndForgivesOneThatHolds() {
    start(size(1), "a");
    for (int i = 0; i < 7; i++) {
      open(1).end(lost);
    }
    assertThat(backend.dials.get(6).millis()).isGreaterThan(3000);

    Session lasting = open(1);
    backend.advance(2000);
    lasting.end(lost);
    CompletableFuture<?> request = request(0);
    backend.advance(110);
    assertThat(request).isCompleted();
  }

  @Test
  void failsOverAtOnceFromARefusalAndSoonFromSilence() {
    backend.down.put(0, refused);
    backend.silent.add(1);
    start(size(1), "a", "b", "c");
    assertThat(open(1).target).isEqualTo(2);
    assertThat(backend.dials).extracting(Dial::millis).containsExactly(0L, 0L, 250L);

    Session late = new Session(1);
    backend.dials.get(1).session().complete(late);
    assertThat(late.closed).isDone();
    assertThat(pool.stats().sessionCount()).isEqualTo(1);
  }

  @Test
  void withEveryServerDownAnOpenFailsInTimeAndNamesEachCause() {
    backend.down.put(0, refused);
    backend.silent.add(1);
    start(size(2).dialTimeout(Duration.ofMillis(400)), "a", "b");
    CompletableFuture<?> request = request(1000);
    backend.advance(990);
    assertThat(request).isNotDone();
    backend.advance(10);
    assertThat(failureOf(request))
        .isInstanceOf(NoSessionException.class)
        .hasMessage(
            "no session within 1000 ms: a: Connection refused;"
                + " b: no answer in 400 ms (dialTimeout)");
    assertThat(failureOf(request).getSuppressed()).hasSize(2).contains(refused);

    backend.advance(5000);
    assertThat(backend.hasTimer()).isFalse();
  }

  @Test
  void aWrongSecretFailsAtOnceAndIsTriedAgainLater() {
    backend.down.put(0, new AuthenticationException("a different secret", null));
    start(size(1), "a");
    assertThat(failureOf(request(0))).hasMessageContaining("a: a different secret");
    backend.down.clear();
    backend.advance(100);
    assertThat(request(0)).isCompleted();
  }

  @Test
  void shrinksWhenIdleToItsMinimumAndKeepsThatUp() {
    start(size(3).minSize(1), "a");
    List<Session> sessions = new ArrayList<>();
    for (int i = 0; i < 6; i++) {
      sessions.add(open(1));
    }
    backend.advance(120_000);
    assertThat(pool.stats().sessionCount()).isEqualTo(3);

    sessions.forEach(Session::finishStreams);
    backend.advance(59_000);
    assertThat(pool.stats().sessionCount()).isEqualTo(3);
    backend.advance(2000);
    assertThat(pool.stats().sessionCount()).isEqualTo(1);

    sessions.forEach(session -> session.end(lost));
    backend.advance(2000);
    assertThat(backend.dials).hasSize(4);
  }

  @Test
  void aCancelledRequestHoldsNothing() {
    backend.silent.add(0);
    start(size(1), "a");
    request(0).cancel(false);
    Session session = new Session(0);
    backend.dials.get(0).session().complete(session);
    backend.advance(62_000);
    assertThat(session.closed).isDone();
    assertThat(backend.hasTimer()).isFalse();
  }

  @Test
  void drainingFailsWaitersStopsDialsAndEndsWithTheLastStream() {
    backend.config = Config.builder().maxStreams(1).build();
    start(size(2), "a");
    Session live = open(1);
    backend.silent.add(0);
    CompletableFuture<?> waiting = request(0);

    pool.drain();
    assertThat(failureOf(waiting)).isInstanceOf(StreamRefusedException.class);
    assertThat(failureOf(request(0))).hasMessageContaining("draining");
    assertThat(backend.dials.get(1).session()).isCancelled();
    assertThat(pool.whenClosed()).isNotDone();

    live.finishStreams();
    assertThat(pool.whenClosed()).isDone();
    assertThat(backend.hasTimer()).isFalse();
  }

  @Test
  void settingsOutOfRangeAreNamed() {
    assertThatIllegalArgumentException().isThrownBy(size(0)::build).withMessageStartingWith("size");
    assertThatIllegalArgumentException()
        .isThrownBy(size(2).minSize(3)::build)
        .withMessageStartingWith("minSize");
    assertThatIllegalArgumentException()
        .isThrownBy(size(2).maxBackoff(Duration.ofMillis(1))::build)
        .withMessageStartingWith("maxBackoff");
  }
}
