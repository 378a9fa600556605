/** Turns Netty's leak reports into test failures. */
@NullMarked
package dev.plait.leakcheck;

import org.jspecify.annotations.NullMarked;
