/** {@link dev.plait.websocket.WebSocketHandler} carries a session in a WebSocket. */
@NullMarked
package dev.plait.websocket;

import org.jspecify.annotations.NullMarked;
