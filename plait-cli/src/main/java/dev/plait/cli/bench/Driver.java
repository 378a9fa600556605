package dev.plait.cli.bench;

import dev.plait.engine.SessionStats;
import java.io.Closeable;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.util.List;

/** The service and the scenarios' workers on one of Plait's APIs. */
interface Driver {
  /** Starts the {@link Service}. The end of each connection is reported to {@code log}. */
  Server serve(Endpoint endpoint, ConnectionLog log) throws IOException;

  /** Makes the one connection of a scenario. */
  Client connect(Endpoint endpoint) throws IOException;

  /** Serves until it is closed. */
  interface Server extends Closeable {
    InetSocketAddress address();
  }

  /**
   * A connection to the service. Each start method returns at once and leaves a worker running
   * until the client is closed, or until it passes a failure to {@link Meter#fail}.
   */
  interface Client extends Closeable {
    /** Makes one upload after another, each on a new stream. */
    void startUploader(Scenario.Uploads uploads, Meter meter);

    /** Echoes one message after another on one stream, and reports to {@link Meter#called}. */
    void startCaller(Meter meter);

    /** Echoes each message on a new stream, and reports to {@link Meter#churned}. */
    void startChurner(Meter meter);

    /**
     * Opens {@code count} streams side by side, echoes a message on each, and adds them to {@code
     * held}, still open. Blocks until all have their echo.
     */
    void openIdle(int count, List<Object> held) throws IOException;

    /** Blocks until a message on a new stream has been echoed, and closes that stream. */
    void echoOnce() throws IOException;

    SessionStats stats() throws IOException;
  }
}
