package dev.plait.tests.driver;

/** Which end of the session this is, whoever dialled. */
public enum Role {
  CLIENT,
  SERVER
}
