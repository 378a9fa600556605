/**
 * Plait for Netty: {@link dev.plait.netty.SessionHandler} makes a channel a session, and each
 * stream is a {@link dev.plait.netty.StreamChannel}.
 */
@NullMarked
package dev.plait.netty;

import org.jspecify.annotations.NullMarked;
