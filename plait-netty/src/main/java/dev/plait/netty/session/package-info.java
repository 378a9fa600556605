/** Runs one session on its parent's event loop. */
@NullMarked
package dev.plait.netty.session;

import org.jspecify.annotations.NullMarked;
