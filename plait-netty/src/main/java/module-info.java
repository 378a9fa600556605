/** Plait streams as Netty child channels. */
@SuppressWarnings("module") // dev.plait.websocket is built after this one.
module dev.plait.netty {
  requires static org.jspecify;
  requires transitive dev.plait;
  requires transitive io.netty.buffer;
  requires transitive io.netty.common;
  requires transitive io.netty.transport;
  requires io.netty.codec;
  requires io.netty.handler;
  requires io.netty.resolver;

  exports dev.plait.netty;
  exports dev.plait.netty.carrier to
      dev.plait.websocket;
}
