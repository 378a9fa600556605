/** A session's lock, and the calls that wait for its engine. Internal. */
@NullMarked
package dev.plait.driver.waiting;

import org.jspecify.annotations.NullMarked;
