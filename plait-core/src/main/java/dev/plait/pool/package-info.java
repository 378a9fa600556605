/** The settings and statistics of a session pool, which both drivers' pools share. */
@NullMarked
package dev.plait.pool;

import org.jspecify.annotations.NullMarked;
