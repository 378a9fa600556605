/**
 * {@code plait server} and {@code plait client}: a TCP tunnel.
 *
 * <p>A session, its streams and the sockets joined to them share one event loop, so nothing here
 * locks and no byte changes threads.
 */
@NullMarked
package dev.plait.cli.tunnel;

import org.jspecify.annotations.NullMarked;
