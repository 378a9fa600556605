/** Streams and sessions in the shapes of {@code java.net}: see {@link dev.plait.net.Sockets}. */
@NullMarked
package dev.plait.net;

import org.jspecify.annotations.NullMarked;
