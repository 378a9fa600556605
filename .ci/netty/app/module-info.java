module app {
  requires dev.plait.netty;
}
