package dev.plait.nettysuite;

import static net.bytebuddy.matcher.ElementMatchers.named;
import static org.assertj.core.api.Assertions.assertThat;

import io.netty.bootstrap.Bootstrap;
import io.netty.bootstrap.ServerBootstrap;
import io.netty.buffer.ByteBufAllocator;
import io.netty.testsuite.transport.TestsuitePermutation;
import io.netty.testsuite.transport.TestsuitePermutation.BootstrapComboFactory;
import io.netty.testsuite.transport.TestsuitePermutation.BootstrapFactory;
import io.netty.testsuite.transport.socket.AbstractClientSocketTest;
import io.netty.testsuite.transport.socket.AbstractServerSocketTest;
import java.lang.invoke.MethodHandles;
import java.lang.reflect.Method;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import net.bytebuddy.ByteBuddy;
import net.bytebuddy.description.annotation.AnnotationDescription;
import net.bytebuddy.dynamic.loading.ClassLoadingStrategy;
import net.bytebuddy.implementation.MethodCall;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.extension.AfterEachCallback;
import org.junit.jupiter.api.extension.BeforeEachCallback;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.extension.ExtensionContext;
import org.junit.jupiter.api.extension.InvocationInterceptor;
import org.junit.jupiter.api.extension.ReflectiveInvocationContext;

/** Gives each test a {@link Rig} of its own, and fails a test that made no channel with it. */
final class Rigging implements BeforeEachCallback, AfterEachCallback, InvocationInterceptor {
  private static final Map<Object, Rig> RIGS = new ConcurrentHashMap<>();

  /** Returns the subclass that a transport would write by hand: it overrides the factories. */
  static Class<?> subclass(Class<?> tests, Run run) throws NoSuchMethodException {
    return new ByteBuddy()
        .subclass(tests)
        .name(Rigging.class.getPackageName() + ".Rigged" + tests.getSimpleName() + run)
        .annotateType(
            AnnotationDescription.Builder.ofType(ExtendWith.class)
                .defineTypeArray("value", Rigging.class)
                .build(),
            AnnotationDescription.Builder.ofType(Tag.class).define("value", run.name()).build())
        .method(named("newAllocators"))
        .intercept(
            MethodCall.invoke(Rigging.class.getDeclaredMethod("allocators", Run.class)).with(run))
        .method(named("newFactories"))
        .intercept(
            MethodCall.invoke(Rigging.class.getDeclaredMethod("factories", Object.class))
                .withThis())
        .make()
        .load(tests.getClassLoader(), ClassLoadingStrategy.UsingLookup.of(MethodHandles.lookup()))
        .getLoaded();
  }

  /** The two runs on streams share out the suite's two allocators. */
  static List<ByteBufAllocator> allocators(Run run) {
    List<ByteBufAllocator> all = TestsuitePermutation.allocator();
    return List.of(all.get(run == Run.SAME_LOOP ? 0 : all.size() - 1));
  }

  static List<?> factories(Object test) {
    Rig rig = RIGS.get(test);
    if (test instanceof AbstractClientSocketTest) {
      return List.<BootstrapFactory<Bootstrap>>of(rig::clientOfSockets);
    }
    if (test instanceof AbstractServerSocketTest) {
      return List.<BootstrapFactory<ServerBootstrap>>of(rig::serverOfSockets);
    }
    return List.of(
        new BootstrapComboFactory<ServerBootstrap, Bootstrap>() {
          @Override
          public ServerBootstrap newServerInstance() {
            return rig.server();
          }

          @Override
          public Bootstrap newClientInstance() {
            return rig.client();
          }
        });
  }

  @Override
  public void beforeEach(ExtensionContext context) {
    Run run = Run.valueOf(context.getTags().iterator().next());
    RIGS.put(
        context.getRequiredTestInstance(),
        run == Run.SOCKETS ? new SocketRig() : new StreamRig(run == Run.SAME_LOOP));
  }

  /** A class's tear-down stops static executors that its other runs still need. */
  @Override
  public void interceptAfterAllMethod(
      Invocation<Void> tearDown,
      ReflectiveInvocationContext<Method> method,
      ExtensionContext context) {
    tearDown.skip();
  }

  @Override
  public void afterEach(ExtensionContext context) {
    try (Rig rig = RIGS.remove(context.getRequiredTestInstance())) {
      assertThat(rig.channelsMade()).as("channels under test").isPositive();
    }
  }
}
