package dev.plait.examples;

import static dev.plait.examples.Contents.MIB;
import static org.assertj.core.api.Assertions.assertThat;

import io.lettuce.core.RedisChannelHandler;
import io.lettuce.core.RedisClient;
import io.lettuce.core.RedisConnectionStateListener;
import io.lettuce.core.RedisFuture;
import io.lettuce.core.RedisURI;
import io.lettuce.core.api.StatefulRedisConnection;
import io.lettuce.core.api.async.RedisAsyncCommands;
import io.lettuce.core.api.sync.RedisCommands;
import io.lettuce.core.codec.ByteArrayCodec;
import io.lettuce.core.codec.RedisCodec;
import io.lettuce.core.codec.StringCodec;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Lettuce and a real Redis, joined by a private Unix domain socket, streams and TCP. */
class LettuceIT {
  private static final RedisCodec<String, byte[]> CODEC =
      RedisCodec.of(StringCodec.UTF8, ByteArrayCodec.INSTANCE);

  private final Random random = new Random(15);
  @AutoClose private final Streams streams = new Streams(Streams.ONE_SESSION);
  @AutoClose private RedisServer redis;
  private final NettyLoopback forwarders = new NettyLoopback();
  private PrivateSocket socket;

  @BeforeEach
  void start(@TempDir Path folder) throws IOException {
    redis = RedisServer.start(folder);
    LettuceOverStreams.forwardTo(redis.address(), streams::newServer, forwarders.group);
    socket = PrivateSocket.open(streams::newClient, forwarders.group);
  }

  @AfterEach
  void stop() throws IOException {
    try (forwarders) {
      if (socket != null) {
        socket.close();
      }
    }
  }

  @Test
  void theExampleRuns() throws Exception {
    assertThat(Printed.by(LettuceOverStreams::main, Integer.toString(redis.address().getPort())))
        .containsExactly("hello, Redis");
  }

  @Test
  void noOtherUserCanReachTheSocket() throws IOException {
    assertThat(Files.getPosixFilePermissions(socket.path().getParent()))
        .isEqualTo(PosixFilePermissions.fromString("rwx------"));
  }

  @Test
  void theRepliesAreThoseOverASocket() throws Exception {
    List<byte[]> values =
        IntStream.of(6 * MIB, 0, 1, 3 * MIB, 1000, 65_536, 4 * MIB)
            .mapToObj(size -> Contents.random(random, size))
            .toList();
    RedisURI direct =
        RedisURI.create(redis.address().getAddress().getHostAddress(), redis.address().getPort());
    List<Contents> overASocket = program(RedisClient.create(direct), values);
    List<Contents> overStreams = program(LettuceOverStreams.client(socket.path()), values);

    assertThat(overASocket).isEqualTo(values.stream().map(Contents::of).toList());
    assertThat(overStreams).isEqualTo(overASocket);
    long total = values.stream().mapToLong(value -> value.length).sum();
    streams.assertCarried(total, total);
  }

  /** It does not wait between commands, so values cross in both directions at once. */
  private static List<Contents> program(RedisClient client, List<byte[]> values) throws Exception {
    try (client;
        StatefulRedisConnection<String, byte[]> connection = client.connect(CODEC)) {
      RedisAsyncCommands<String, byte[]> commands = connection.async();
      List<RedisFuture<byte[]>> reads = new ArrayList<>();
      for (byte[] value : values) {
        commands.set("key", value);
        reads.add(commands.getdel("key"));
      }
      List<Contents> replies = new ArrayList<>();
      for (RedisFuture<byte[]> read : reads) {
        replies.add(Contents.of(read.get()));
      }
      return replies;
    }
  }

  @Test
  void itReconnectsAfterALostSession() throws Exception {
    byte[] value = Contents.random(random, 4 * MIB);
    try (RedisClient client = LettuceOverStreams.client(socket.path());
        StatefulRedisConnection<String, byte[]> connection = client.connect(CODEC)) {
      RedisCommands<String, byte[]> commands = connection.sync();
      commands.set("key", value);
      long before = commands.clientId();

      CompletableFuture<Void> dropped = new CompletableFuture<>();
      connection.addListener(
          new RedisConnectionStateListener() {
            @Override
            public void onRedisDisconnected(RedisChannelHandler<?, ?> lost) {
              dropped.complete(null);
            }
          });
      streams.sessions.get(0).abort().sync();
      dropped.get();

      assertThat(Contents.of(commands.get("key"))).isEqualTo(Contents.of(value));
      assertThat(commands.clientId()).isGreaterThan(before);
      assertThat(streams.sessions).hasSize(2);
    }
  }
}
