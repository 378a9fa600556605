package dev.plait.transport;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.ByteChannel;
import java.nio.channels.SelectableChannel;

/** Any channel whose reads and writes block, and do not block each other. */
final class ChannelTransport implements Transport {
  private final ByteChannel channel;

  ChannelTransport(ByteChannel channel) throws IOException {
    this.channel = channel;
    if (channel instanceof SelectableChannel selectable) {
      selectable.configureBlocking(true);
    }
  }

  @Override
  public int read(ByteBuffer destination) throws IOException {
    return channel.read(destination);
  }

  @Override
  public void write(ByteBuffer source) throws IOException {
    channel.write(source);
  }

  @Override
  public boolean shutdownOutput() {
    return false;
  }

  @Override
  public void close() throws IOException {
    channel.close();
  }
}
