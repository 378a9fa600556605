/** The connections that a blocking session runs over. Internal. */
@NullMarked
package dev.plait.transport;

import org.jspecify.annotations.NullMarked;
