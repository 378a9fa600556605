package dev.plait.driver.waiting;

/** A link of a circular list, which can leave it in one step. */
class Ring {
  Ring previous = this;
  Ring next = this;

  final void joinBefore(Ring other) {
    previous = other.previous;
    next = other;
    previous.next = this;
    other.previous = this;
  }

  final void leaveRing() {
    previous.next = next;
    next.previous = previous;
    previous = this;
    next = this;
  }
}
