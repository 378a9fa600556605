package dev.plait;

import dev.plait.driver.StreamDriver;
import dev.plait.driver.StreamOutput;
import java.io.IOException;
import java.io.OutputStream;

/**
 * A stream's output that counts only once it is {@linkplain #finish finished}. Closing it, or its
 * stream, before that resets the stream, so a {@code try} block that is left by an exception cannot
 * pass off a part as the whole. Thread-safe; writes block and fail as the stream's do.
 *
 * <p>smux has no reset, so there an unfinished stream gets no end at all. The peer's read fails at
 * once if that is Plait on smux 2, and otherwise waits until it times out or the session ends.
 *
 * @see Stream#upload
 */
public final class Upload extends OutputStream {
  private final StreamDriver stream;
  private final OutputStream out;

  Upload(StreamDriver stream) {
    this.stream = stream;
    out = new StreamOutput(stream);
  }

  @Override
  public void write(int value) throws IOException {
    out.write(value);
  }

  @Override
  public void write(byte[] bytes, int offset, int length) throws IOException {
    out.write(bytes, offset, length);
  }

  /** The same as {@link Stream#flush}. */
  @Override
  public void flush() throws IOException {
    out.flush();
  }

  /**
   * Tells the peer that what was written is the whole, as {@link Stream#shutdownOutput} does.
   * Reading goes on. It does not block.
   *
   * @throws IOException if the stream has failed or been closed, so that the peer will not see its
   *     end
   */
  public void finish() throws IOException {
    stream.finishUpload();
  }

  /** Resets the stream, unless the upload was finished; then it does nothing. It does not block. */
  @Override
  public void close() {
    stream.resetUnlessFinished();
  }
}
