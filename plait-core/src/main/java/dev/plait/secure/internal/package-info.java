/** What the drivers' TLS code shares. Internal. */
@NullMarked
package dev.plait.secure.internal;

import org.jspecify.annotations.NullMarked;
