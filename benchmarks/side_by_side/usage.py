"""What the processes of a trial use, read from /proc. Where there is none, the figures are zero or missing."""

import os
import re
import time
from pathlib import Path
from typing import TypeVar

T = TypeVar("T")

FOOTPRINTS_PER_MEASUREMENT = 5
"""Few, because listing thousands of descriptors takes processor time from the trial."""


class Usage:
    """Readings taken while a client runs, of which the last `seconds` are its measurement."""

    def __init__(self, client: int, server: int, seconds: float, with_footprint: bool) -> None:
        self.client, self.server, self.seconds = client, server, seconds
        self.used: list[tuple[float, float]] = []
        self.stolen: list[tuple[float, float]] = []
        self.footprints: list[tuple[float, dict[str, float]]] = []
        self.next_footprint = 0.0 if with_footprint else float("inf")

    def read(self) -> None:
        now = time.monotonic()
        self.used.append((now, processor_seconds(self.client) + processor_seconds(self.server)))
        self.stolen.append((now, stolen_seconds()))
        if now >= self.next_footprint:
            self.footprints.append((now, footprint(self.server)))
            self.next_footprint = now + self.seconds / FOOTPRINTS_PER_MEASUREMENT

    def figures(self) -> dict[str, float | None]:
        """Fields of a sample, for a measurement that has just ended."""
        footprints = [each for _, each in self.middle(self.footprints) if each]
        most = {name: max(each[name] for each in footprints) for name in next(iter(footprints), {})}
        return {"cores": rate(self.middle(self.used)), "stolen": rate(self.middle(self.stolen)), **most}

    def middle(self, readings: list[tuple[float, T]]) -> list[tuple[float, T]]:
        """Leaves out start-up, warm-up and closing."""
        end = time.monotonic()
        return [reading for reading in readings if 0.1 <= (end - reading[0]) / self.seconds <= 0.9]


def rate(readings: list[tuple[float, float]]) -> float | None:
    """How fast a counter rose."""
    if len(readings) < 2:
        return None
    (start, before), (stop, after) = readings[0], readings[-1]
    return round((after - before) / (stop - start), 3)


def processor_seconds(pid: int) -> float:
    """User and system time together."""
    path = Path(f"/proc/{pid}/stat")
    if not path.exists():
        return 0
    fields = path.read_text().rpartition(")")[2].split()
    return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")


def stolen_seconds() -> float:
    """What a virtual machine's host has taken of each processor."""
    path = Path("/proc/stat")
    ticks = int(path.read_text().split()[8]) if path.exists() else 0
    return ticks / os.sysconf("SC_CLK_TCK") / (os.cpu_count() or 1)


def footprint(pid: int) -> dict[str, float]:
    """What a process holds now; nothing once it has died."""
    folder = Path(f"/proc/{pid}")
    try:
        status = dict(re.findall(r"^(\w+):\s+(\d+)", (folder / "status").read_text(), re.MULTILINE))
        return {
            "threads": int(status["Threads"]),
            "descriptors": sum(1 for _ in (folder / "fd").iterdir()),
            "resident_mb": round(int(status["VmRSS"]) * 1024 / 1e6, 1),
        }
    except (OSError, KeyError):
        return {}
