package dev.plait.netty;

import io.netty.channel.ChannelId;

/** A child's id: its parent's, and a number that no other child of that parent has. */
record StreamChannelId(ChannelId parent, long number) implements ChannelId {
  @Override
  public String asShortText() {
    return parent.asShortText() + '/' + number;
  }

  @Override
  public String asLongText() {
    return parent.asLongText() + '/' + number;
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
