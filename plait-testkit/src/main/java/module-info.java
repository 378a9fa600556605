/** Simulated links, a simulated clock and a scripted peer, for tests of code that uses Plait. */
module dev.plait.testkit {
  requires transitive dev.plait;
  requires static org.jspecify;

  exports dev.plait.testkit;
}
