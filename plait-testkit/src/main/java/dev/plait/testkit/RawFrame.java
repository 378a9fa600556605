package dev.plait.testkit;

import java.nio.ByteBuffer;

/** A frame as it is on the wire, valid or not. Immutable and thread-safe. */
public sealed interface RawFrame permits YamuxFrame, SmuxFrame {
  /** Returns the stream id, from 0 to 2<sup>32</sup> - 1. */
  long streamId();

  /** Returns a new read-only view of the bytes after the header. */
  ByteBuffer payload();

  /** Returns the header and the payload in a new array. */
  byte[] encode();
}
