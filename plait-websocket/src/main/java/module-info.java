/** A Plait session inside a WebSocket. */
module dev.plait.websocket {
  requires static org.jspecify;
  requires transitive dev.plait.netty;
  requires transitive io.netty.codec.http;
  requires io.netty.codec;
  requires io.netty.handler;

  exports dev.plait.websocket;
}
