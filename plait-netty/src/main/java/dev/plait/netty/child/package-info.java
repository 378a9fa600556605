/** The inside of a stream's channel. */
@NullMarked
package dev.plait.netty.child;

import org.jspecify.annotations.NullMarked;
