package dev.plait.engine;

/** Running totals for {@link SessionStats}. */
final class Counters {
  long bytesReceived;
  long payloadSent;
  long payloadReceived;
  long framesReceived;
  long framesSent;
  long streamsOpened;
  long streamsAccepted;
  long streamsRefused;
  long resetsSent;
  long resetsReceived;
  long stalls;
}
