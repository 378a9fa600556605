/** What a handler below a session may do for it. */
@NullMarked
package dev.plait.netty.carrier;

import org.jspecify.annotations.NullMarked;
