package dev.plait.netty;

import static dev.plait.netty.Handlers.buffer;
import static dev.plait.netty.Handlers.random;
import static org.assertj.core.api.Assertions.assertThat;

import dev.plait.config.Config;
import java.io.ByteArrayOutputStream;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

class ManyWritersTest {
  @AutoClose private final Pair pair = new Pair(Config.builder());

  /** There are more of them than may keep a write queue, so queues are taken away all the time. */
  @Test
  void noWriteIsLostWithItsQueue() throws Exception {
    Random dice = new Random(15);
    List<StreamChannel> streams = new ArrayList<>();
    List<ByteArrayOutputStream> written = new ArrayList<>();
    for (int i = 0; i < 600; i++) {
      streams.add(pair.open().channel);
      pair.settle();
      written.add(new ByteArrayOutputStream());
    }

    for (int step = 0; step < 5000; step++) {
      int index = dice.nextInt(streams.size());
      StreamChannel stream = streams.get(index);
      byte[] bytes = random(dice.nextInt(300));
      if (stream.isOpen()) {
        written.get(index).write(bytes);
        stream.write(buffer(bytes));
      }
      switch (dice.nextInt(50)) {
        case 0 -> stream.close();
        case 1, 2 -> pair.settle();
        case 3, 4, 5, 6, 7 -> {}
        default -> stream.flush();
      }
    }
    streams.forEach(StreamChannel::close);
    pair.settle();

    for (int i = 0; i < streams.size(); i++) {
      assertThat(pair.accepted.get(i).readAll()).isEqualTo(written.get(i).toByteArray());
    }
  }
}
