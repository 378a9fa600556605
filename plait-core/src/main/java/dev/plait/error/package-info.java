/** Failures, by type: whose fault it was, and whether a stream or the session ended. */
@NullMarked
package dev.plait.error;

import org.jspecify.annotations.NullMarked;
