package dev.plait.cli.bench;

import dev.plait.cli.common.Choices;

/** How many workers of each kind share the connection. */
enum Scenario {
  BULK1("one upload", new Uploads(1, 1 << 30, Service.BLOCK_SIZE), 0, 0),
  BULK64("64 uploads", new Uploads(64, 16 << 20, Service.BLOCK_SIZE), 0, 0),
  MSG4K("100 uploads in 4 KiB writes", new Uploads(100, 100 * 4096, 4096), 0, 0),
  RPC1("64-byte calls on one stream", Uploads.NONE, 1, 0),
  RPC100("64-byte calls on 100 streams", Uploads.NONE, 100, 0),
  CHURN("a new stream for each call", Uploads.NONE, 0, 32),
  MIXED("calls beside four uploads", new Uploads(4, 1 << 30, Service.BLOCK_SIZE), 1, 0),
  IDLE("memory of 20,000 open streams", Uploads.NONE, 0, 0);

  static final int IDLE_STREAMS = 20_000;

  /** The stream limit that leaves room for {@link #IDLE}. */
  static final int IDLE_STREAM_LIMIT = 32_768;

  /** The size is a multiple of the write size. */
  record Uploads(int workers, int size, int writeSize) {
    static final Uploads NONE = new Uploads(0, 0, 0);
  }

  final String summary;

  @SuppressWarnings("ImmutableEnumChecker") // A record of ints.
  final Uploads uploads;

  final int callers;
  final int churners;

  Scenario(String summary, Uploads uploads, int callers, int churners) {
    this.summary = summary;
    this.uploads = uploads;
    this.callers = callers;
    this.churners = churners;
  }

  @Override
  public String toString() {
    return Choices.nameOf(this);
  }

  static final class Names extends Choices<Scenario> {
    Names() {
      super(Scenario.class);
    }
  }
}
