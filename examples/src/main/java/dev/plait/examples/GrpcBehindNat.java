package dev.plait.examples;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.plait.config.Config;
import dev.plait.netty.SessionHandler;
import dev.plait.netty.StreamAcceptor;
import dev.plait.netty.StreamServerSocketChannel;
import dev.plait.netty.StreamSocketChannel;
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
import io.netty.channel.ChannelFactory;
import io.netty.channel.EventLoopGroup;
import io.netty.channel.MultiThreadIoEventLoopGroup;
import io.netty.channel.nio.NioIoHandler;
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

  private GrpcBehindNat() {}

  static NettyServerBuilder server(
      ChannelFactory<StreamServerSocketChannel> servers, EventLoopGroup loops) {
    return NettyServerBuilder.forPort(443)
        .channelFactory(servers)
        .bossEventLoopGroup(loops)
        .workerEventLoopGroup(loops);
  }

  static NettyChannelBuilder client(
      String host, ChannelFactory<StreamSocketChannel> clients, EventLoopGroup loops) {
    // Given an address instead of a target string, gRPC looks up no name and no proxy.
    return NettyChannelBuilder.forAddress(InetSocketAddress.createUnresolved(host, 443))
        .channelFactory(clients)
        .eventLoopGroup(loops);
  }

  public static void main(String[] args) throws Exception {
    EventLoopGroup loops = new MultiThreadIoEventLoopGroup(1, NioIoHandler.newFactory());
    try (NettyLoopback netty = new NettyLoopback()) {
      StreamAcceptor acceptor = new StreamAcceptor();
      SessionHandler agent = SessionHandler.client(Config.defaults(), acceptor);
      Server server =
          server(() -> new StreamServerSocketChannel(acceptor), loops)
              .addService(service())
              .build()
              .start();

      SessionHandler hub = acceptFrom(agent, netty);
      ManagedChannel channel =
          client("agent", () -> new StreamSocketChannel(hub), loops).usePlaintext().build();
      try {
        call(channel);
      } finally {
        channel.shutdown().awaitTermination(10, TimeUnit.SECONDS);
        server.shutdown().awaitTermination(10, TimeUnit.SECONDS);
      }
      agent.drain().sync();
    } finally {
      loops.shutdownGracefully(0, 10, TimeUnit.SECONDS).sync();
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
