/** The blocking API: a {@link dev.plait.Session} and its {@link dev.plait.Stream}s. */
@NullMarked
package dev.plait;

import org.jspecify.annotations.NullMarked;
