/** The plait command. Its classes are not an API. */
@NullMarked
package dev.plait.cli;

import org.jspecify.annotations.NullMarked;
