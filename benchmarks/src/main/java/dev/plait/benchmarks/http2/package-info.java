/** Netty's own HTTP/2 multiplexer under the bench scenarios, for the side-by-side run. */
@NullMarked
package dev.plait.benchmarks.http2;

import org.jspecify.annotations.NullMarked;
