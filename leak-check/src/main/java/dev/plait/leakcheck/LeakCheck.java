package dev.plait.leakcheck;

import io.netty.util.ResourceLeakDetector;
import io.netty.util.ResourceLeakDetectorFactory;
import java.lang.ref.Reference;
import java.lang.ref.ReferenceQueue;
import java.lang.ref.WeakReference;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import org.junit.jupiter.api.extension.AfterAllCallback;
import org.junit.jupiter.api.extension.ExtensionContext;

/**
 * Tracks every Netty buffer, and fails a test class after which one is garbage but not released.
 * JUnit finds it on the class path. Run with {@code -Dio.netty.leakDetection.targetRecords=16} to
 * see where a leaked buffer was used, besides where it was made.
 */
public final class LeakCheck implements AfterAllCallback {
  private static final String RECORDS = "io.netty.leakDetection.targetRecords";
  private static final List<ResourceLeakDetector<Object>> DETECTORS = new CopyOnWriteArrayList<>();
  private static final List<String> LEAKS = new CopyOnWriteArrayList<>();

  static {
    // A stack trace for each access would make tests of bulk transfers crawl.
    System.setProperty(RECORDS, System.getProperty(RECORDS, "0"));
    ResourceLeakDetector.setLevel(ResourceLeakDetector.Level.PARANOID);
    ResourceLeakDetectorFactory.setResourceLeakDetectorFactory(new Factory());
  }

  @Override
  public void afterAll(ExtensionContext context) throws InterruptedException {
    check();
  }

  static void check() throws InterruptedException {
    if (DETECTORS.isEmpty()) {
      return;
    }
    // References are queued a collection at a time, so the second proves that the first is done.
    collectGarbage();
    collectGarbage();
    for (ResourceLeakDetector<Object> detector : DETECTORS) {
      // A detector looks for leaks only when it is given something new to track.
      Object probe = new Object();
      detector.trackForcibly(probe).close(probe);
    }
    List<String> found = List.copyOf(LEAKS);
    LEAKS.removeAll(found);
    if (!found.isEmpty()) {
      throw new AssertionError("never released: " + String.join("\n", found));
    }
  }

  private static void collectGarbage() throws InterruptedException {
    ReferenceQueue<Object> queue = new ReferenceQueue<>();
    Reference<Object> garbage = new WeakReference<>(new Object(), queue);
    try {
      System.gc();
      queue.remove();
    } finally {
      Reference.reachabilityFence(garbage);
    }
  }

  private static final class Factory extends ResourceLeakDetectorFactory {
    @Override
    @SuppressWarnings({"deprecation", "unchecked"})
    public <T> ResourceLeakDetector<T> newResourceLeakDetector(
        Class<T> resource, int samplingInterval, long maxActive) {
      ResourceLeakDetector<Object> detector = new Detector(resource, samplingInterval);
      DETECTORS.add(detector);
      return (ResourceLeakDetector<T>) detector;
    }
  }

  private static final class Detector extends ResourceLeakDetector<Object> {
    Detector(Class<?> resource, int samplingInterval) {
      super(resource, samplingInterval);
    }

    @Override
    protected boolean needReport() {
      return true;
    }

    @Override
    protected void reportTracedLeak(String resourceType, String records) {
      LEAKS.add(resourceType + records);
    }

    @Override
    protected void reportUntracedLeak(String resourceType) {
      LEAKS.add(resourceType);
    }
  }
}
