package dev.plait.netty.child;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;

/** The children of one session that hold a stream, and those that have something to hear. */
public final class Roster {
  /** A child's place here. */
  public abstract static class Member {
    private int slot = -1;
    private boolean due;

    final boolean isListed() {
      return slot >= 0;
    }

    /** Tells its handlers what has happened. */
    abstract void serve();
  }

  private final List<Member> all = new ArrayList<>();

  /** Their events wait here, so that no handler is re-entered. */
  private final ArrayDeque<Member> due = new ArrayDeque<>();

  void add(Member member) {
    member.slot = all.size();
    all.add(member);
  }

  void remove(Member member) {
    Member last = all.remove(all.size() - 1);
    if (last.slot != member.slot) {
      last.slot = member.slot;
      all.set(last.slot, last);
    }
    member.slot = -1;
  }

  /** Returns a copy, so that members may come and go while it is walked. */
  public <T extends Member> List<T> members(Class<T> type) {
    return all.stream().map(type::cast).toList();
  }

  void serveLater(Member member) {
    if (!member.due) {
      member.due = true;
      due.add(member);
    }
  }

  public boolean hasDue() {
    return !due.isEmpty();
  }

  public void serveDue() {
    for (Member member = due.poll(); member != null; member = due.poll()) {
      member.due = false;
      member.serve();
    }
  }
}
