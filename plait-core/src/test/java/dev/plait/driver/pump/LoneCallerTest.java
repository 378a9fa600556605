package dev.plait.driver.pump;

import static dev.plait.driver.pump.LoneCaller.CALLS_IN_A_ROW;
import static dev.plait.driver.pump.LoneCaller.QUICK;
import static dev.plait.driver.pump.LoneCaller.READ_EVERY;
import static org.assertj.core.api.Assertions.assertThat;

import dev.plait.threads.Clock;
import org.junit.jupiter.api.Test;

class LoneCallerTest {
  private final LoneCaller lone = new LoneCaller();
  private final Thread caller = new Thread(() -> {});
  private final Thread other = new Thread(() -> {});
  private long now;

  private boolean call(Thread thread, long pause) {
    now += pause;
    return lone.called(thread, now);
  }

  private void takeTheInput() {
    for (int i = 1; i < CALLS_IN_A_ROW; i++) {
      assertThat(call(caller, 1)).isFalse();
    }
    assertThat(call(caller, 1)).isTrue();
    assertThat(lone.hasInput()).isFalse();
    lone.reads(now);
    assertThat(lone.hasInput()).isTrue();
  }

  @Test
  void slowCallsOrTwoCallersInTurnMakeNoLoneCaller() {
    for (int i = 0; i < 4 * CALLS_IN_A_ROW; i++) {
      assertThat(call(caller, QUICK)).isFalse();
    }
    for (int i = 0; i < 4 * CALLS_IN_A_ROW; i++) {
      assertThat(call(i % 2 == 0 ? other : caller, 1)).isFalse();
    }
  }

  @Test
  void anotherThreadsCallTakesTheInputAwayAndRestartsTheCount() {
    takeTheInput();

    assertThat(call(other, 1)).isFalse();

    assertThat(lone.hasInput()).isFalse();
    takeTheInput();
  }

  @Test
  void goingToSleepGivesTheInputBack() {
    takeTheInput();

    lone.sleeps();

    assertThat(lone.hasInput()).isFalse();
    assertThat(lone.deadline()).isEqualTo(Clock.NEVER);
    assertThat(call(caller, 1)).isTrue();
  }

  @Test
  void aCallerThatStopsReadingLosesTheInputAtTheDeadline() {
    takeTheInput();
    assertThat(lone.deadline()).isEqualTo(now + QUICK);

    lone.tick(now + QUICK - 1);
    assertThat(lone.hasInput()).isTrue();
    lone.tick(now + QUICK);
    assertThat(lone.hasInput()).isFalse();
  }

  @Test
  void aCallerThatWasCalledAwayMustProveItselfForLonger() {
    takeTheInput();

    lone.calledAway();

    assertThat(lone.hasInput()).isFalse();
    for (int i = 0; i < LoneCaller.CALLS_AFTER_A_DISTRACTION; i++) {
      assertThat(call(caller, 1)).isFalse();
    }
    takeTheInput();
  }

  @Test
  void onlyARunOfLargeWritesCountsAsStreaming() {
    takeTheInput();
    for (int i = 0; i < LoneCaller.LARGE_WRITES_IN_A_ROW; i++) {
      assertThat(lone.isStreaming(caller)).isFalse();
      lone.wrote(LoneCaller.LARGE_WRITE);
    }
    assertThat(lone.isStreaming(caller)).isTrue();
    assertThat(lone.isStreaming(other)).isFalse();

    lone.wrote(LoneCaller.LARGE_WRITE - 1);

    assertThat(lone.isStreaming(caller)).isFalse();
  }

  @Test
  void aWriterReadsOnlyNowAndThen() {
    assertThat(lone.hasReadLately(now)).isFalse();
    takeTheInput();

    assertThat(lone.hasReadLately(now + READ_EVERY - 1)).isTrue();
    assertThat(lone.hasReadLately(now + READ_EVERY)).isFalse();
  }
}
