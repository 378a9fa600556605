package dev.plait.engine;

/**
 * A stream's output up to a point, with its FIN if that comes next. Later writes do not move it.
 */
record OutputTarget(EngineStream stream, long offset, boolean fin) {
  OutputTarget(EngineStream stream, long unsent) {
    this(stream, stream.sent + unsent, stream.owesFin() && unsent == stream.unsent());
  }

  /** Whether all of it has left the stream, in frames or by being dropped. */
  boolean isFramed() {
    return stream.is(EngineStream.RESET)
        || (stream.sent >= Math.min(offset, stream.sent + stream.unsent())
            && !(fin && stream.owesFin()));
  }
}
