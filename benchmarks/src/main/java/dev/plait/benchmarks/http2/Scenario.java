package dev.plait.benchmarks.http2;

import io.netty.channel.Channel;

/** The scenarios that HTTP/2 takes part in. */
enum Scenario {
  BULK1(1),
  RPC100(100),
  CHURN(32);

  private final int workers;

  Scenario(int workers) {
    this.workers = workers;
  }

  void start(Channel connection, Meter meter) {
    for (int i = 0; i < workers; i++) {
      Worker worker =
          this == BULK1
              ? new Uploader(connection, meter)
              : new Caller(connection, meter, this == CHURN);
      worker.open();
    }
  }
}
