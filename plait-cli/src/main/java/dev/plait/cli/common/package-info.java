/** Options, errors and threads that the commands share. */
@NullMarked
package dev.plait.cli.common;

import org.jspecify.annotations.NullMarked;
