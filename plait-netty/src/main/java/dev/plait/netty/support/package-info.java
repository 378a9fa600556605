/** Small tools on Netty's own types, which know nothing of sessions or streams. */
@NullMarked
package dev.plait.netty.support;

import org.jspecify.annotations.NullMarked;
