/** A first run that checks itself. */
@NullMarked
package dev.plait.cli.demo;

import org.jspecify.annotations.NullMarked;
