package dev.plait.tests.driver;

import java.io.Closeable;
import java.io.IOException;

/**
 * An upload of any driver, in blocking style. Its calls mean what {@link dev.plait.Upload}'s do.
 */
public final class TestUpload implements AutoCloseable {
  interface Writer {
    void write(byte[] bytes) throws IOException;
  }

  private final Writer writer;
  private final Closeable finisher;
  private final Runnable closer;

  TestUpload(Writer writer, Closeable finisher, Runnable closer) {
    this.writer = writer;
    this.finisher = finisher;
    this.closer = closer;
  }

  public void write(byte[] bytes) throws IOException {
    writer.write(bytes);
  }

  public void finish() throws IOException {
    finisher.close();
  }

  @Override
  public void close() {
    closer.run();
  }
}
