package dev.plait.cli.tunnel;

import java.lang.reflect.Method;
import java.lang.reflect.Proxy;
import java.util.ArrayList;
import java.util.List;

/**
 * Takes over SIGTERM and SIGINT until closed. A shutdown hook would not do: the JVM would exit with
 * 143 after an orderly stop, and the trace would end before the drain does.
 */
final class StopSignals implements AutoCloseable {
  private final List<Runnable> restorers = new ArrayList<>();

  StopSignals(Runnable onSignal) {
    try {
      take("TERM", onSignal);
      take("INT", onSignal);
    } catch (ReflectiveOperationException e) {
      System.getLogger("dev.plait.cli")
          .log(
              System.Logger.Level.WARNING, "this JVM offers no signals, so SIGTERM will not drain");
    }
  }

  /** By reflection, because javac's warning about {@code sun.misc} cannot be turned off. */
  private void take(String name, Runnable onSignal) throws ReflectiveOperationException {
    Class<?> signalType = Class.forName("sun.misc.Signal");
    Class<?> handlerType = Class.forName("sun.misc.SignalHandler");
    Method handle = signalType.getMethod("handle", signalType, handlerType);
    Object signal = signalType.getConstructor(String.class).newInstance(name);
    Object handler =
        Proxy.newProxyInstance(
            StopSignals.class.getClassLoader(),
            new Class<?>[] {handlerType},
            (proxy, method, arguments) -> {
              onSignal.run();
              return null;
            });
    Object previous = handle.invoke(null, signal, handler);
    restorers.add(
        () -> {
          try {
            handle.invoke(null, signal, previous);
          } catch (ReflectiveOperationException e) {
            throw new LinkageError("a signal that could be taken cannot be given back", e);
          }
        });
  }

  @Override
  public void close() {
    restorers.forEach(Runnable::run);
  }
}
