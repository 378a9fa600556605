package dev.plait.netty;

import io.netty.channel.ChannelId;

/**
 * A child's id: its parent's, its session's number, and its own number in that session. The first
 * is not enough for a session, since a parent may carry another later, and embedded ones share it.
 */
record StreamChannelId(ChannelId parent, long session, long number) implements ChannelId {
  @Override
  public String asShortText() {
    return parent.asShortText() + '/' + number;
  }

  @Override
  public String asLongText() {
    return parent.asLongText() + '/' + session + '/' + number;
  }

  @Override
  public int compareTo(ChannelId other) {
    return asLongText().compareTo(other.asLongText());
  }

  @Override
  public String toString() {
    return asShortText();
  }
}
