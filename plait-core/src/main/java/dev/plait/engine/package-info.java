/**
 * The multiplexer itself, with no thread, socket, lock or clock. Start at {@link
 * dev.plait.engine.Engine}.
 */
@NullMarked
package dev.plait.engine;

import org.jspecify.annotations.NullMarked;
