/** TLS 1.3 for sessions, from a shared secret or from certificates. */
@NullMarked
package dev.plait.secure;

import org.jspecify.annotations.NullMarked;
