/** What a pool does, written once for every driver. Internal. */
@NullMarked
package dev.plait.pool.internal;

import org.jspecify.annotations.NullMarked;
