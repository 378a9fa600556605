/** What the drivers share about the end of a session and of the process. Internal. */
@NullMarked
package dev.plait.ending;

import org.jspecify.annotations.NullMarked;
