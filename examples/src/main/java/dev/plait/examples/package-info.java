/** Short programs that the manual quotes. Each one stays on loopback, and a test runs it. */
@NullMarked
package dev.plait.examples;

import org.jspecify.annotations.NullMarked;
