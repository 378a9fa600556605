/** Benchmarks that run in one process. */
@NullMarked
package dev.plait.benchmarks;

import org.jspecify.annotations.NullMarked;
