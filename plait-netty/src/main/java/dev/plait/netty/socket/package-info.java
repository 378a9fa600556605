/** The inside of the socket channels, whose kernel is a stream's channel. */
@NullMarked
package dev.plait.netty.socket;

import org.jspecify.annotations.NullMarked;
