package dev.plait.netty.child;

/**
 * Where a child is in its life, as its handlers see it. It may skip phases, but never goes back.
 */
enum Phase {
  NEW,
  /** Its handlers are being added, or it is not yet connected. */
  REGISTERED,
  /** Its handlers have been told that it is active. */
  ACTIVE,
  /** They have yet to be told that it is not. */
  CLOSED_WHILE_ACTIVE,
  /** They have yet to be told that it is unregistered. */
  CLOSED_WHILE_REGISTERED,
  GONE;

  boolean isOpen() {
    return this == ACTIVE || this == REGISTERED || this == NEW;
  }

  boolean isRegistered() {
    return this != NEW && this != GONE;
  }

  Phase afterClose() {
    return switch (this) {
      case NEW -> GONE;
      case REGISTERED -> CLOSED_WHILE_REGISTERED;
      case ACTIVE -> CLOSED_WHILE_ACTIVE;
      case CLOSED_WHILE_ACTIVE, CLOSED_WHILE_REGISTERED, GONE -> this;
    };
  }
}
