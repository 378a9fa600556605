package dev.plait.testkit;

import dev.plait.config.Config;
import dev.plait.engine.Engine;
import dev.plait.engine.EngineListener;

/** A client engine and a server engine, joined by a simulated link. Not thread-safe. */
public final class EnginePair extends Simulation {
  private final EngineDriver client;
  private final EngineDriver server;

  private EnginePair(Link link, Config clientConfig, Config serverConfig) {
    super(link);
    client = drive(Engine.client(clientConfig, 0), link().client());
    server = drive(Engine.server(serverConfig, 0), link().server());
  }

  /** Returns a pair whose ends have the same settings. */
  public static EnginePair of(Link link, Config config) {
    return new EnginePair(link, config, config);
  }

  /** Returns a pair whose ends have settings of their own. */
  public static EnginePair of(Link link, Config clientConfig, Config serverConfig) {
    return new EnginePair(link, clientConfig, serverConfig);
  }

  /** Returns the client's engine. Use its streams freely, and leave the driving to the pair. */
  public Engine client() {
    return client.engine;
  }

  /** Returns the server's engine. Use its streams freely, and leave the driving to the pair. */
  public Engine server() {
    return server.engine;
  }

  /** Sends the client's events to {@code listener}. Until then they are dropped. */
  public void onClient(EngineListener listener) {
    client.listen(listener);
  }

  /** Sends the server's events to {@code listener}. Until then they are dropped. */
  public void onServer(EngineListener listener) {
    server.listen(listener);
  }
}
