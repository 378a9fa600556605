/** Moves bytes between a session's engine and its connection. Internal. */
@NullMarked
package dev.plait.driver.pump;

import org.jspecify.annotations.NullMarked;
