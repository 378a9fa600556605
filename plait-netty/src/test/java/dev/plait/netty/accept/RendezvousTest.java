package dev.plait.netty.accept;

import static org.assertj.core.api.Assertions.assertThat;

import dev.plait.netty.child.Child;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class RendezvousTest {
  private final Rendezvous rendezvous = new Rendezvous();
  private final ArrayDeque<Session> woken = new ArrayDeque<>();
  private final List<Child> taken = new ArrayList<>();
  private final Consumer<Child> listener = taken::add;

  private final class Session implements Backlog {
    boolean alive = true;
    int streams;
    int wakes;

    @Override
    public Child accept() {
      return streams > 0 && streams-- > 0 ? new Child(null, null) : null;
    }

    @Override
    public boolean wake() {
      wakes++;
      return alive && woken.add(this);
    }

    void offer() {
      boolean more = true;
      while (more) {
        more = rendezvous.takeFrom(this);
      }
    }

    void receive() {
      streams++;
      offer();
    }
  }

  private void read(Consumer<Child> reader) {
    rendezvous.read(reader);
    for (Session session = woken.poll(); session != null; session = woken.poll()) {
      session.offer();
    }
  }

  private List<Session> sessionsWithAStream(int count) {
    List<Session> sessions = Stream.generate(Session::new).limit(count).toList();
    sessions.forEach(Session::receive);
    return sessions;
  }

  @Test
  void eachReadWakesAboutOneSessionAndIdleOnesAreLeftAlone() {
    rendezvous.listen(listener);
    List<Session> idle = sessionsWithAStream(3000);
    for (int i = 0; i <= idle.size(); i++) {
      read(listener);
    }
    assertThat(idle).allMatch(session -> session.streams == 0 && session.wakes <= 2);
    idle.forEach(session -> session.wakes = 0);

    Session busy = new Session();
    for (int i = 0; i < 100; i++) {
      busy.receive();
      read(listener);
    }

    assertThat(taken).hasSize(3100);
    assertThat(idle).allMatch(session -> session.wakes == 0);
  }

  @Test
  void aReadGoesPastSessionsThatCannotUseIt() {
    rendezvous.listen(listener);
    List<Session> sessions = sessionsWithAStream(4);
    sessions.get(0).alive = false;
    sessions.get(2).streams = 0;

    rendezvous.read(listener);
    rendezvous.forget(woken.remove());
    woken.remove().offer();
    woken.remove().offer();

    assertThat(sessions).extracting(session -> session.streams).containsExactly(1, 1, 0, 0);
  }

  @Test
  void listenersTakeTurns() {
    StringBuilder order = new StringBuilder();
    for (String name : List.of("a", "b", "c")) {
      Consumer<Child> reader =
          new Consumer<>() {
            @Override
            public void accept(Child child) {
              order.append(name);
              rendezvous.read(this);
            }
          };
      rendezvous.listen(reader);
      rendezvous.read(reader);
    }

    sessionsWithAStream(6);

    assertThat(order).hasToString("abcabc");
  }
}
