/** Plait's statistics as Micrometer meters. */
module dev.plait.micrometer {
  requires static org.jspecify;
  requires transitive dev.plait;
  requires transitive micrometer.core;

  exports dev.plait.micrometer;
}
