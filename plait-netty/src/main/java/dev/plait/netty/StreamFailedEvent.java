package dev.plait.netty;

import dev.plait.error.PlaitException;

/**
 * The user event that a {@link StreamChannel} gets the moment it is reset or refused or its session
 * ends, even while its reads are paused. It can write no more. Bytes that are still readable come
 * next, and then {@code exceptionCaught} with the same cause.
 *
 * @param cause a {@link dev.plait.error.StreamResetException}, which has the code, a {@link
 *     dev.plait.error.StreamRefusedException} or a {@link dev.plait.error.SessionClosedException}
 */
public record StreamFailedEvent(PlaitException cause) {}
