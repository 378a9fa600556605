/**
 * Networks and peers for tests. A {@link dev.plait.testkit.Link} describes a network path, which
 * {@link dev.plait.testkit.SimulatedLink} runs under a simulated clock, {@link
 * dev.plait.testkit.MemoryLink} in real time and {@link dev.plait.testkit.TcpRelay} between real
 * sockets.
 */
@NullMarked
package dev.plait.testkit;

import org.jspecify.annotations.NullMarked;
