/** The threads that sessions share, which know nothing of sessions. Internal. */
@NullMarked
package dev.plait.threads;

import org.jspecify.annotations.NullMarked;
