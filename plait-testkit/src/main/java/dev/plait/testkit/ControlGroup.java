package dev.plait.testkit;

/** Applies each change to all the members that a collection has at the time. */
record ControlGroup(Iterable<? extends LinkControl> members) implements LinkControl {
  @Override
  public void change(Link link) {
    members.forEach(member -> member.change(link));
  }

  @Override
  public void stall() {
    members.forEach(LinkControl::stall);
  }

  @Override
  public void resume() {
    members.forEach(LinkControl::resume);
  }

  @Override
  public void cut() {
    members.forEach(LinkControl::cut);
  }

  @Override
  public void blackHole() {
    members.forEach(LinkControl::blackHole);
  }
}
