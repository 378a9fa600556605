package dev.plait.net;

import java.util.Arrays;

/** One step of a {@link Script}. */
record Call(String name, Query<Scene> query) {
  interface Query<T> {
    Object ask(T target) throws Exception;
  }

  interface Action<T> {
    void run(T target) throws Exception;
  }

  static <T> Query<T> done(Action<T> action) {
    return target -> {
      action.run(target);
      return "done";
    };
  }

  /** Returns the result, or the exact type of the exception, as text. */
  String outcome(Scene scene) {
    try {
      Object result = query.ask(scene);
      return result instanceof byte[] bytes ? Arrays.toString(bytes) : String.valueOf(result);
    } catch (Exception e) {
      return e.getClass().getName();
    }
  }
}
