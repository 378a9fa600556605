module consumer {
  requires dev.plait;
  requires dev.plait.testkit;
}
