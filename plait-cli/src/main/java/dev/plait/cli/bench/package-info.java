/** The bench service and its scenarios. */
@NullMarked
package dev.plait.cli.bench;

import org.jspecify.annotations.NullMarked;
