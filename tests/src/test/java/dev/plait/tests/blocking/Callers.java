package dev.plait.tests.blocking;

import java.util.List;
import java.util.concurrent.ThreadFactory;

/** The kinds of thread that a program may call from. */
enum Callers {
  PLATFORM,
  VIRTUAL;

  static List<Callers> ofThisRuntime() {
    return Runtime.version().feature() >= 21 ? List.of(values()) : List.of(PLATFORM);
  }

  ThreadFactory threads() throws ReflectiveOperationException {
    if (this == PLATFORM) {
      return Thread::new;
    }
    Object builder = Thread.class.getMethod("ofVirtual").invoke(null);
    return (ThreadFactory)
        Class.forName("java.lang.Thread$Builder").getMethod("factory").invoke(builder);
  }
}
