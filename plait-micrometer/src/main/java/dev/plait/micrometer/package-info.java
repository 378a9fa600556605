/** Plait's statistics as Micrometer meters; see {@link dev.plait.micrometer.PlaitMetrics}. */
@NullMarked
package dev.plait.micrometer;

import org.jspecify.annotations.NullMarked;
