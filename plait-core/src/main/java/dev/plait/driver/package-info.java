/** What the calls of a session and of a stream do. Internal. */
@NullMarked
package dev.plait.driver;

import org.jspecify.annotations.NullMarked;
