package dev.plait.cli.bench;

import dev.plait.config.Config;
import java.net.InetSocketAddress;

/** All that a driver needs to listen or to connect. */
record Endpoint(InetSocketAddress address, Config config) {}
