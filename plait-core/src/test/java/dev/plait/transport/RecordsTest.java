package dev.plait.transport;

import static dev.plait.secure.TestEngines.seal;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIOException;

import dev.plait.secure.TestEngines;
import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.nio.ByteBuffer;
import java.util.Random;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** The two halves of TLS, on a connection that takes only as much as a test allows. */
class RecordsTest {
  private final Wire wire = new Wire();
  private final ByteBuffer data = ByteBuffer.allocate(600_000);
  private final ByteBuffer arrived = ByteBuffer.allocate(data.capacity());
  private TestEngines engines;
  private RecordWriter writer;
  private RecordReader reader;

  private static final class Wire implements Transport {
    final ByteBuffer bytes = ByteBuffer.allocate(1 << 20);
    int room = Integer.MAX_VALUE;
    int readUpTo;

    @Override
    public int read(ByteBuffer destination) {
      int count = Math.min(destination.remaining(), bytes.position() - readUpTo);
      destination.put(bytes.slice(readUpTo, count));
      readUpTo += count;
      return count;
    }

    @Override
    public void write(ByteBuffer source) {
      int count = Math.min(room, source.remaining());
      bytes.put(source.slice(source.position(), count));
      source.position(source.position() + count);
      room -= count;
    }

    @Override
    public boolean shutdownOutput() {
      return false;
    }

    @Override
    public void close() {}
  }

  @BeforeEach
  void connect() throws Exception {
    new Random(1).nextBytes(data.array());
    engines = TestEngines.connected();
    writer = new RecordWriter(engines.own(), wire);
    reader = new RecordReader(engines.peer(), wire);
  }

  private static int bytesHeldBy(Object half) throws IllegalAccessException {
    int held = 0;
    for (Field field : half.getClass().getDeclaredFields()) {
      field.setAccessible(true);
      if (!Modifier.isStatic(field.getModifiers()) && field.get(half) instanceof ByteBuffer bytes) {
        held += bytes.capacity();
      }
    }
    return held;
  }

  private void readAll(int atATime) throws Exception {
    ByteBuffer block = ByteBuffer.allocate(atATime);
    while (reader.read(block.clear()) > 0) {
      arrived.put(block.flip());
    }
  }

  @Test
  void aStalledWriterKeepsOnlyTheBytesThatAreLeft() throws Exception {
    wire.room = 99_000;
    writer.write(data.limit(100_000));
    int held = bytesHeldBy(writer);
    wire.room = Integer.MAX_VALUE;
    writer.write(data);
    assertThat(held).isPositive().isEqualTo(wire.bytes.position() - 99_000);
    assertThat(bytesHeldBy(writer)).isZero();
  }

  @Test
  void anIdleReaderKeepsNoBuffer() throws Exception {
    writer.write(data);
    readAll(1000);
    assertThat(arrived.flip()).isEqualTo(data.flip());
    assertThat(bytesHeldBy(reader)).isZero();
  }

  @Test
  void keyUpdatesInTheMiddleOfAWriteNeitherLoseNorRepeatBytes() throws Exception {
    Random random = new Random(2);
    while (data.hasRemaining()) {
      wire.room = random.nextInt(150_000);
      writer.write(data);
      engines.own().beginHandshake();
      wire.room = random.nextInt(300_000);
      writer.writeControl();
      readAll(1 + random.nextInt(100_000));
    }
    assertThat(arrived.flip()).isEqualTo(data.flip());
  }

  @Test
  void aKeyUpdateFollowsTheRecordsThatAWriteLeft() throws Exception {
    wire.room = 10;
    writer.write(data.limit(100));
    engines.own().beginHandshake();
    wire.room = Integer.MAX_VALUE;
    assertThat(writer.writeControl()).isTrue();
    assertThat(seal(engines.own(), ByteBuffer.allocate(0)).remaining()).isZero();
  }

  @Test
  void recordsWithNoDataMayComeInThousandsButNotForEver() throws Exception {
    RecordReader patient = new RecordReader(TestEngines.findingNoData(), wire);
    // Zeros are headers of empty records.
    wire.bytes.position(5 * 65_536);
    assertThat(patient.read(arrived)).isZero();
    wire.bytes.position(5 * 65_537);
    assertThatIOException()
        .isThrownBy(() -> patient.read(arrived))
        .withMessageContaining("records with no data");
  }
}
