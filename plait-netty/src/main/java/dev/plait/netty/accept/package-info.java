/** Brings the streams that a peer opens to whoever takes them. */
@NullMarked
package dev.plait.netty.accept;

import org.jspecify.annotations.NullMarked;
