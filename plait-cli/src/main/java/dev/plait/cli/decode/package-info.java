/** {@code plait decode}: the frames of a captured connection. */
@NullMarked
package dev.plait.cli.decode;

import org.jspecify.annotations.NullMarked;
