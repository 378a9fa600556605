package dev.plait.polling;

import static dev.plait.polling.Polling.SPAN;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.concurrent.Semaphore;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;

class PollingTest {
  private static final long SHORT = SPAN / 2;
  private static final long LONG = 2 * SPAN;

  private final Semaphore permits = new Semaphore(1);
  private long now;
  private final Polling polling = new Polling(true, permits, () -> now);

  /** Waits that long for input each time, and returns how many of the waits began by polling. */
  private long await(Polling waiter, long... waits) {
    return LongStream.of(waits)
        .filter(
            wait -> {
              boolean polled = waiter.tryAgain();
              now += wait;
              assertThat(waiter.tryAgain()).isEqualTo(polled && wait < SPAN);
              waiter.inputArrived();
              return polled;
            })
        .count();
  }

  @Test
  void pollsOnceWaitsAreShortAndStopsOnceTheyAreLong() {
    assertThat(await(polling, SHORT, SHORT)).isZero();
    assertThat(await(polling, shortWaits(1000))).isEqualTo(1000);
    assertThat(await(polling, LONG, LONG, LONG, LONG, LONG, LONG)).isEqualTo(4);
    assertThat(permits.availablePermits()).isOne();
  }

  @Test
  void anOccasionalLongWaitDoesNotStopIt() {
    await(polling, shortWaits(100));
    for (int i = 0; i < 10; i++) {
      assertThat(await(polling, LONG) + await(polling, shortWaits(100))).isEqualTo(101);
    }
  }

  /** As when both ends share a processor: the answer comes only once this end sleeps. */
  @Test
  void pollsThatDelayTheAnswerTakeLittleOfTheTimeButAreTriedAgain() {
    long wasted = 0;
    for (int call = 0; call < 100_000; call++) {
      while (polling.tryAgain()) {
        now += SPAN;
        wasted += SPAN;
      }
      now += SPAN / 10;
      polling.inputArrived();
    }
    assertThat(wasted).isBetween(now / 50, now / 25);

    assertThat(await(polling, shortWaits(1000))).isGreaterThan(900);
  }

  private static long[] shortWaits(int count) {
    return LongStream.generate(() -> SHORT).limit(count).toArray();
  }

  @Test
  void occasionalCallsWithQuickAnswersNeverPoll() {
    assertThat(await(polling, LONG, SHORT, LONG, SHORT, LONG, SHORT, LONG, SHORT)).isZero();
  }

  @Test
  void sessionsShareThePermits() {
    Polling other = new Polling(true, permits, () -> now);
    await(polling, SHORT, SHORT);
    await(other, SHORT, SHORT);
    assertThat(polling.tryAgain()).isTrue();
    assertThat(await(other, SHORT)).isZero();
    polling.stop();
    assertThat(await(other, SHORT)).isOne();
  }

  @Test
  void canBeTurnedOff() {
    assertThat(await(new Polling(false, permits, () -> now), SHORT, SHORT, SHORT, SHORT)).isZero();
  }
}
