package dev.plait.examples;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.plait.config.Config;
import dev.plait.netty.SessionHandler;
import dev.plait.netty.StreamServerChannel;
import io.grpc.CallOptions;
import io.grpc.ManagedChannel;
import io.grpc.MethodDescriptor;
import io.grpc.MethodDescriptor.MethodType;
import io.grpc.Server;
import io.grpc.ServerServiceDefinition;
import io.grpc.StatusException;
import io.grpc.netty.NettyChannelBuilder;
import io.grpc.netty.NettyServerBuilder;
import io.grpc.stub.BlockingClientCall;
import io.grpc.stub.ClientCalls;
import io.grpc.stub.ServerCalls;
import io.grpc.stub.StreamObserver;
import io.netty.channel.local.LocalAddress;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.net.InetSocketAddress;
import java.util.List;
import java.util.Locale;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;

/** An agent dials out to its hub, and the hub makes gRPC calls to the agent. */
public final class GrpcBehindNat {
  static final MethodDescriptor<String, String> GREET = method("Greet", MethodType.UNARY);
  private static final MethodDescriptor<String, String> SHOUT =
      method("Shout", MethodType.BIDI_STREAMING);

  /** gRPC wants an address at both ends. Nothing is bound or dialled there. */
  private static final LocalAddress LABEL = new LocalAddress("agent");

  private GrpcBehindNat() {}

  public static void main(String[] args) throws Exception {
    try (NettyLoopback netty = new NettyLoopback()) {
      StreamServerChannel inbound = new StreamServerChannel();
      Server server =
          NettyServerBuilder.forAddress(LABEL)
              .channelFactory(() -> inbound)
              .bossEventLoopGroup(netty.group)
              .workerEventLoopGroup(netty.group)
              .addService(service())
              .build()
              .start();
      SessionHandler agent = SessionHandler.client(Config.defaults(), inbound);

      SessionHandler hub = acceptFrom(agent, netty);
      ManagedChannel channel =
          NettyChannelBuilder.forAddress(LABEL)
              .channelFactory(hub::newChannel, LocalAddress.class)
              .eventLoopGroup(netty.group)
              .usePlaintext()
              .build();
      try {
        call(channel);
      } finally {
        channel.shutdown().awaitTermination(10, TimeUnit.SECONDS);
        server.shutdown().awaitTermination(10, TimeUnit.SECONDS);
      }
      agent.drain().sync();
    }
  }

  static SessionHandler acceptFrom(SessionHandler agent, NettyLoopback netty) {
    CompletableFuture<SessionHandler> accepted = new CompletableFuture<>();
    InetSocketAddress hubAddress =
        netty.listen(
            pipeline -> {
              SessionHandler hub = SessionHandler.server(Config.defaults());
              pipeline.addLast(hub);
              accepted.complete(hub);
            });
    netty.dial(hubAddress, pipeline -> pipeline.addLast(agent));
    return accepted.join();
  }

  private static void call(ManagedChannel channel) throws InterruptedException, StatusException {
    System.out.println(ClientCalls.blockingUnaryCall(channel, GREET, CallOptions.DEFAULT, "hub"));
    BlockingClientCall<String, String> shout =
        ClientCalls.blockingBidiStreamingCall(channel, SHOUT, CallOptions.DEFAULT);
    for (String word : List.of("one", "two", "three")) {
      shout.write(word);
      System.out.println(shout.read());
    }
    shout.halfClose();
    System.out.println(shout.hasNext() ? "more follows" : "the call is complete");
  }

  static ServerServiceDefinition service() {
    return ServerServiceDefinition.builder("Agent")
        .addMethod(GREET, ServerCalls.asyncUnaryCall(GrpcBehindNat::greet))
        .addMethod(SHOUT, ServerCalls.asyncBidiStreamingCall(Shouter::new))
        .build();
  }

  private static void greet(String name, StreamObserver<String> reply) {
    reply.onNext("hello, " + name);
    reply.onCompleted();
  }

  private record Shouter(StreamObserver<String> replies) implements StreamObserver<String> {
    @Override
    public void onNext(String word) {
      replies.onNext(word.toUpperCase(Locale.ROOT));
    }

    @Override
    public void onError(Throwable cause) {
      System.err.println("the hub gave up: " + cause);
    }

    @Override
    public void onCompleted() {
      replies.onCompleted();
    }
  }

  /** What protoc would generate, with text in the place of protobuf. */
  private static MethodDescriptor<String, String> method(String name, MethodType type) {
    return MethodDescriptor.newBuilder(new Text(), new Text())
        .setFullMethodName("Agent/" + name)
        .setType(type)
        .build();
  }

  private static final class Text implements MethodDescriptor.Marshaller<String> {
    @Override
    public InputStream stream(String value) {
      return new ByteArrayInputStream(value.getBytes(UTF_8));
    }

    @Override
    public String parse(InputStream bytes) {
      try {
        return new String(bytes.readAllBytes(), UTF_8);
      } catch (IOException e) {
        throw new UncheckedIOException(e);
      }
    }
  }
}
