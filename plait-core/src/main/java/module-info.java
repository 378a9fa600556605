/** Plait's engine and its blocking API. */
module dev.plait {
  requires static org.jspecify;
  requires static jdk.jfr;

  exports dev.plait;
  exports dev.plait.config;
  exports dev.plait.engine;
  exports dev.plait.error;
  exports dev.plait.net;
}
