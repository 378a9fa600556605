package dev.plait.threads;

import static dev.plait.threads.Clock.MILLISECOND;

import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Runs tasks that may block, on as few threads as keep them moving.
 *
 * <p>One worker takes task after task. A foreman looks in while tasks wait, and calls another
 * worker if one has waited since its last look and a processor is free. A worker that is stuck in a
 * task counts as using no processor, so it holds up nobody. Only the foreman starts workers, and if
 * none can start, it runs the tasks itself.
 */
public final class Workers {
  private static final int MAX_WORKERS = 1024;
  private static final long LOOK_EVERY = 2 * MILLISECOND;

  /** A thread in a blocking system call looks as if it ran, so a long task counts as stuck. */
  private static final long LONG_TASK = 50 * MILLISECOND;

  private static final long RETIRE_AFTER = 5000 * MILLISECOND;
  private static final int PROCESSORS = Runtime.getRuntime().availableProcessors();

  private final Threads threads;
  private final String name;
  private final TaskQueue queue = new TaskQueue();

  /** Replaced on each change, so that it can be walked without a lock or an iterator. */
  @SuppressWarnings("VolatileArrayField")
  private volatile Worker[] workers = {};

  /** How many workers are awake, or have been called. */
  private final AtomicInteger awake = new AtomicInteger();

  /** Held to change the foreman or the list of workers. */
  private final BargingLock office = new BargingLock();

  private volatile @Nullable Thread foreman;
  private volatile boolean foremanSleeps;
  private volatile boolean stopped;
  private volatile @Nullable Runnable onTask;

  Workers(Threads threads, String name) {
    this.threads = threads;
    this.name = name;
  }

  /** Starts the foreman unless there is one. From then until {@link #stop}, no task is refused. */
  public void start() {
    office.lock();
    try {
      if (foreman == null) {
        Thread thread = threads.create(name + "-foreman", this::supervise);
        thread.start();
        foreman = thread;
      }
    } finally {
      office.unlock();
    }
  }

  /** Only wakes a thread, unless the workers were stopped. */
  public void execute(Task task) {
    queue.add(task);
    Runnable wakeUp = onTask;
    if (wakeUp != null) {
      onTask = null;
      wakeUp.run();
    }
    if (awake.get() == 0 && callIdleWorker()) {
      return;
    }
    Thread thread = foreman;
    if (thread == null) {
      restart();
    } else if (foremanSleeps) {
      foremanSleeps = false;
      LockSupport.unpark(thread);
    }
  }

  public boolean hasTasks() {
    return !queue.seemsEmpty();
  }

  /** Lets a task that waits briefly for something else be woken when another task arrives. */
  public void onTask(@Nullable Runnable wakeUp) {
    onTask = wakeUp;
  }

  /** A program may go on reading what a session that has ended had received. */
  private void restart() {
    try {
      start();
    } catch (RuntimeException | Error e) {
      runAll();
    }
  }

  public boolean ownsCurrentThread() {
    return Thread.currentThread() == foreman || currentWorker() != null;
  }

  /** Returns true if this thread runs a task that has asked at most twice before. */
  public boolean isTaskYoung() {
    Worker worker = currentWorker();
    return worker != null && worker.askings++ <= 2;
  }

  private @Nullable Worker currentWorker() {
    for (Worker worker : workers) {
      if (worker.thread == Thread.currentThread()) {
        return worker;
      }
    }
    return null;
  }

  /** Lets the threads end once no task is left, and returns them. */
  List<Thread> stop() {
    stopped = true;
    List<Thread> ending = new ArrayList<>();
    Stream.of(workers).forEach(worker -> ending.add(worker.thread));
    Thread thread = foreman;
    if (thread != null) {
      ending.add(thread);
    }
    ending.forEach(LockSupport::unpark);
    return ending;
  }

  /** The eldest first, so that those who are no longer needed retire. */
  private boolean callIdleWorker() {
    for (Worker worker : workers) {
      if (worker.call()) {
        return true;
      }
    }
    return false;
  }

  private void supervise() {
    Task seen = null;
    while (!(stopped && resign())) {
      Thread.interrupted();
      try {
        boolean overdue = seen != null && !seen.taken;
        foremanSleeps = seen == null;
        seen = queue.newest();
        if (seen == null && foremanSleeps) {
          // Once stopped it waits for the workers, whose wake-up the lock above may have eaten.
          LockSupport.parkNanos(this, stopped ? LONG_TASK : Clock.NEVER);
        } else {
          foremanSleeps = false;
          if (seen != null && (awake.get() == 0 || (countWorking() < PROCESSORS && overdue))) {
            callOrHire();
          }
          LockSupport.parkNanos(this, LOOK_EVERY);
        }
      } catch (OutOfMemoryError e) {
        runAll();
      }
    }
  }

  private boolean resign() {
    office.lock();
    try {
      // First, so that whoever adds a task after the look below finds the office empty.
      foreman = null;
      boolean done = awake.get() == 0 && queue.newest() == null;
      foreman = done ? null : Thread.currentThread();
      return done;
    } finally {
      office.unlock();
    }
  }

  private long countWorking() {
    long now = Clock.now();
    return Stream.of(workers).filter(worker -> worker.isWorking(now)).count();
  }

  private void callOrHire() {
    if (callIdleWorker() || workers.length >= MAX_WORKERS) {
      return;
    }
    Worker worker = null;
    awake.incrementAndGet();
    try {
      worker = new Worker();
      enrol(worker);
      worker.thread.start();
    } catch (RuntimeException | Error e) {
      awake.decrementAndGet();
      dismiss(worker);
      runAll();
    }
  }

  private void changeWorkers(UnaryOperator<Stream<Worker>> change) {
    office.lock();
    try {
      workers = change.apply(Stream.of(workers)).toArray(Worker[]::new);
    } finally {
      office.unlock();
    }
  }

  private void enrol(Worker worker) {
    changeWorkers(all -> Stream.concat(all, Stream.of(worker)));
  }

  private void dismiss(@Nullable Worker worker) {
    changeWorkers(all -> all.filter(other -> other != worker));
  }

  private void runAll() {
    for (Task task = queue.poll(); task != null; task = queue.poll()) {
      run(task);
    }
  }

  private static void run(Task task) {
    try {
      task.work.run();
    } catch (Throwable e) {
      Threads.report(e);
    }
  }

  private final class Worker {
    final Thread thread = threads.create(name, this::work);
    private final AtomicBoolean idle = new AtomicBoolean();
    private final AtomicInteger tasksBegun = new AtomicInteger();

    private int askings;

    // The foreman's notes.
    private int seenAtTask = -1;
    private long seenSince;

    boolean call() {
      if (!idle.get() || !idle.compareAndSet(true, false)) {
        return false;
      }
      awake.incrementAndGet();
      LockSupport.unpark(thread);
      return true;
    }

    boolean isWorking(long now) {
      if (idle.get() || tasksBegun.get() != seenAtTask) {
        seenAtTask = tasksBegun.get();
        seenSince = now;
        return !idle.get();
      }
      boolean runs =
          thread.getState() == Thread.State.RUNNABLE
              || LockSupport.getBlocker(thread) instanceof BargingLock;
      return runs && now - seenSince < LONG_TASK;
    }

    private void work() {
      do {
        for (Task task = queue.poll(); task != null; task = queue.poll()) {
          tasksBegun.lazySet(tasksBegun.get() + 1);
          askings = 0;
          // An interrupt that was meant for one task must not hit the next.
          Thread.interrupted();
          run(task);
        }
      } while (rest());
      LockSupport.unpark(foreman);
      dismiss(this);
    }

    /** Returns false if it is time to retire. */
    private boolean rest() {
      awake.decrementAndGet();
      idle.set(true);
      if (queue.newest() != null) {
        call();
      }
      long retireAt = Clock.now() + RETIRE_AFTER;
      while (idle.get()) {
        long left = retireAt - Clock.now();
        if (stopped || left <= 0) {
          return !idle.compareAndSet(true, false);
        }
        Thread.interrupted();
        LockSupport.parkNanos(this, left);
      }
      return true;
    }
  }
}
