package dev.plait.examples;

import static java.util.concurrent.TimeUnit.MINUTES;
import static org.assertj.core.api.Assertions.assertThat;

import dev.plait.examples.Library.Protocol;
import dev.plait.examples.Library.Site;
import io.grpc.CallOptions;
import io.grpc.ClientCall;
import io.grpc.Grpc;
import io.grpc.ManagedChannel;
import io.grpc.MethodDescriptor;
import io.grpc.MethodDescriptor.MethodType;
import io.grpc.Server;
import io.grpc.ServerServiceDefinition;
import io.grpc.netty.GrpcSslContexts;
import io.grpc.netty.NettyChannelBuilder;
import io.grpc.netty.NettyServerBuilder;
import io.grpc.stub.ClientCalls;
import io.grpc.stub.ServerCalls;
import io.grpc.stub.ServerCalls.ServerStreamingMethod;
import io.grpc.stub.StreamObserver;
import io.netty.channel.EventLoopGroup;
import io.netty.channel.MultiThreadIoEventLoopGroup;
import io.netty.channel.nio.NioIoHandler;
import io.netty.channel.socket.nio.NioServerSocketChannel;
import io.netty.channel.socket.nio.NioSocketChannel;
import io.netty.handler.ssl.SslContext;
import io.netty.handler.ssl.SslContextBuilder;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** A request is one message, however large, and its reply is a stream of messages. */
class GrpcIT extends LibraryContract {
  @Override
  Stream<String> versions() {
    return Stream.of("HTTP/2.0");
  }

  @Override
  Library library(@Nullable Streams streams, Protocol protocol, Site site) throws Exception {
    return new GrpcNetty(streams, protocol.tls(), site);
  }

  private static MethodDescriptor<byte[], byte[]> method(String path) {
    return MethodDescriptor.newBuilder(new Bytes(), new Bytes())
        .setFullMethodName("Site" + path)
        .setType(MethodType.SERVER_STREAMING)
        .build();
  }

  private static ServerServiceDefinition service(Site site) throws IOException {
    byte[] file = Files.readAllBytes(site.file());
    Map<String, ServerStreamingMethod<byte[], byte[]>> methods =
        Map.of(
            "/echo", GrpcIT::send,
            "/file", (body, reply) -> send(file, reply),
            "/held", (body, reply) -> site.hold().thenRun(() -> send(body, reply)));
    ServerServiceDefinition.Builder service = ServerServiceDefinition.builder("Site");
    methods.forEach(
        (path, code) ->
            service.addMethod(method(path), ServerCalls.asyncServerStreamingCall(code)));
    return service.build();
  }

  private static void send(byte[] body, StreamObserver<byte[]> reply) {
    int most = 3 * Contents.MIB;
    for (int at = 0; at < body.length; at += most) {
      reply.onNext(Arrays.copyOfRange(body, at, Math.min(body.length, at + most)));
    }
    reply.onCompleted();
  }

  private static final class GrpcNetty implements Library {
    private final EventLoopGroup loops =
        new MultiThreadIoEventLoopGroup(2, NioIoHandler.newFactory());
    private final Map<String, ManagedChannel> channels = new HashMap<>();
    private final @Nullable Streams streams;
    private final @Nullable SslContext serving;
    private final @Nullable SslContext calling;
    private final Site site;
    private Server server;

    GrpcNetty(@Nullable Streams streams, boolean tls, Site site) throws Exception {
      this.streams = streams;
      this.site = site;
      SslContextBuilder keys = SslContextBuilder.forServer(SelfSigned.keys());
      serving = tls ? GrpcSslContexts.configure(keys).build() : null;
      calling = tls ? GrpcSslContexts.forClient().trustManager(SelfSigned.trust()).build() : null;
    }

    @Override
    public void listen() throws IOException {
      NettyServerBuilder builder =
          streams != null
              ? GrpcBehindNat.server(streams::newServer, loops)
              : NettyServerBuilder.forAddress(Loopback.FREE_PORT)
                  .channelType(NioServerSocketChannel.class)
                  .bossEventLoopGroup(loops)
                  .workerEventLoopGroup(loops);
      builder.sslContext(serving).maxInboundMessageSize(8 * Contents.MIB);
      server = builder.addService(service(site)).build().start();
    }

    private ManagedChannel connect(String host) {
      NettyChannelBuilder builder =
          streams != null
              ? GrpcBehindNat.client(host, streams::newClient, loops)
              : NettyChannelBuilder.forAddress(new InetSocketAddress(host, server.getPort()))
                  .channelType(NioSocketChannel.class)
                  .eventLoopGroup(loops);
      return (calling == null ? builder.usePlaintext() : builder.sslContext(calling)).build();
    }

    @Override
    public CompletableFuture<Reply> call(String host, String path, byte[] body) {
      ClientCall<byte[], byte[]> call =
          channels.computeIfAbsent(host, this::connect).newCall(method(path), CallOptions.DEFAULT);
      Collector reply = new Collector(new ByteArrayOutputStream(), new CompletableFuture<>());
      ClientCalls.asyncServerStreamingCall(call, body, reply);
      return reply
          .whole()
          .thenApply(
              bytes -> {
                boolean tls = call.getAttributes().get(Grpc.TRANSPORT_ATTR_SSL_SESSION) != null;
                return new Reply(new Protocol("HTTP/2.0", tls), bytes);
              });
    }

    @Override
    public CompletableFuture<?> shutDown() {
      Server ending = server.shutdown();
      return CompletableFuture.runAsync(
          () -> {
            try {
              ending.awaitTermination();
            } catch (InterruptedException e) {
              throw new AssertionError(e);
            }
          });
    }

    @Override
    public void stop() throws InterruptedException {
      for (ManagedChannel channel : channels.values()) {
        assertThat(channel.shutdownNow().awaitTermination(1, MINUTES)).isTrue();
      }
      assertThat(server.shutdownNow().awaitTermination(1, MINUTES)).isTrue();
      loops.shutdownGracefully(0, 1, MINUTES).sync();
    }
  }

  private record Collector(ByteArrayOutputStream parts, CompletableFuture<byte[]> whole)
      implements StreamObserver<byte[]> {
    @Override
    public void onNext(byte[] part) {
      parts.writeBytes(part);
    }

    @Override
    public void onError(Throwable cause) {
      whole.completeExceptionally(cause);
    }

    @Override
    public void onCompleted() {
      whole.complete(parts.toByteArray());
    }
  }

  private static final class Bytes implements MethodDescriptor.Marshaller<byte[]> {
    @Override
    public InputStream stream(byte[] value) {
      return new ByteArrayInputStream(value);
    }

    @Override
    public byte[] parse(InputStream message) {
      try {
        return message.readAllBytes();
      } catch (IOException e) {
        throw new UncheckedIOException(e);
      }
    }
  }
}
