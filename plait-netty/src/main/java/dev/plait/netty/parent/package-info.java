/** Moves bytes between the engine and the channel that carries a session. */
@NullMarked
package dev.plait.netty.parent;

import org.jspecify.annotations.NullMarked;
