"""What is measured: a bench scenario, and the conditions that it runs under."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Case:
    name: str
    scenario: str
    title: str
    link: str | None = None
    encrypted: bool = False
    timing: tuple[float, float] | None = None
    """Seconds of warm-up and of measurement, where they are part of the question."""
    of_servers: bool = False
    """Whether it compares servers, each new for its trial, under one client."""

    @property
    def unit(self) -> str:
        """The unit of the figure that contestants are ranked by."""
        if self.scenario in ("bulk1", "bulk64", "msg4k"):
            return "MB/s"
        return {"mixed": "ms p99", "idle": "B/stream"}.get(self.scenario, "op/s")

    @property
    def lower_is_better(self) -> bool:
        return self.scenario in ("mixed", "idle")


CASES = {
    case.name: case
    for case in (
        Case("bulk1", "bulk1", "One bulk stream"),
        Case("bulk64", "bulk64", "64 bulk streams"),
        Case("msg4k", "msg4k", "4 KiB messages on 100 streams"),
        Case("rpc1", "rpc1", "Small calls on one stream"),
        Case("rpc100", "rpc100", "Small calls on 100 streams"),
        Case("churn", "churn", "Open, call, close"),
        Case("mixed", "mixed", "A call beside bulk data"),
        Case("idle", "idle", "Memory of an idle stream"),
        Case("sessions", "sessions", "A caller on each of 1,000 connections", of_servers=True),
        Case("encrypted", "bulk1", "One bulk stream over TLS", encrypted=True),
        Case("far", "bulk1", "Bulk at 1 Gbit/s, 100 ms", link="far"),
        Case("ramp", "bulk1", "The far link from its tenth round trip", link="far", timing=(1, 0.3)),
        Case("slow", "mixed", "A call beside bulk at 20 Mbit/s, 50 ms", link="slow"),
    )
}
