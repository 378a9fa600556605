package dev.plait.secure;

/** The TLS 1.3 cipher suites under their standard names, in the order that Plait prefers them. */
public enum CipherSuite {
  /** AES-128-GCM: the fastest on processors with AES instructions. */
  TLS_AES_128_GCM_SHA256,
  /** AES-256-GCM. */
  TLS_AES_256_GCM_SHA384,
  /** ChaCha20-Poly1305: the fastest on processors without AES instructions. */
  TLS_CHACHA20_POLY1305_SHA256
}
