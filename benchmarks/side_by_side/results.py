"""The raw results of a run, their file, and the figures drawn from them."""

import json
from collections.abc import Callable
from dataclasses import asdict, dataclass, field
from pathlib import Path
from statistics import median

from .cases import CASES, Case
from .contestants import CONTESTANTS, Kind

DISTURBED = 0.03
"""A trial counts as disturbed if the host took more than this share of the processors."""


@dataclass(frozen=True)
class Sample:
    """One contestant's result in one case, in one round."""

    case: str
    contestant: str
    value: float | None = None
    p50_us: float | None = None
    p99_us: float | None = None
    bulk_mb_s: float | None = None
    cores: float | None = None
    """Processor time of both ends, per second of measurement."""
    stolen: float | None = None
    """The share of all processors that a virtual machine's host took during the measurement."""
    threads: int | None = None
    descriptors: int | None = None
    resident_mb: float | None = None
    """With the two before it, the most that the server held during the measurement, where servers are compared."""
    error: str | None = None

    def score(self) -> float | None:
        """The figure that its case ranks by."""
        if CASES[self.case].scenario != "mixed":
            return self.value
        return None if self.p99_us is None else self.p99_us / 1000

    def cost(self) -> float | None:
        """Microseconds of processor time for a megabyte, or where none move, for an operation."""
        work = self.value if self.bulk_mb_s is None else self.bulk_mb_s
        return self.cores / work * 1e6 if self.cores and work else None


@dataclass
class Results:
    conditions: dict[str, str]
    samples: list[Sample] = field(default_factory=list)

    @staticmethod
    def load(path: Path) -> "Results":
        raw = json.loads(path.read_text(encoding="utf-8"))
        return Results(raw["conditions"], [Sample(**sample) for sample in raw["samples"]])

    def save(self, path: Path) -> None:
        path.write_text(json.dumps(asdict(self), indent=1) + "\n", encoding="utf-8")

    def cases(self) -> list[Case]:
        return [case for case in CASES.values() if any(s.case == case.name for s in self.samples)]

    def of(self, case: Case, contestant: str) -> list[Sample]:
        return [s for s in self.samples if (s.case, s.contestant) == (case.name, contestant)]

    def figures(
        self, case: Case, contestant: str, figure: Callable[[Sample], float | None] = Sample.score
    ) -> list[float]:
        return [value for value in map(figure, self.of(case, contestant)) if value is not None]

    def median(
        self, case: Case, contestant: str, figure: Callable[[Sample], float | None] = Sample.score
    ) -> float | None:
        figures = self.figures(case, contestant, figure)
        return median(figures) if figures else None

    def best(self, case: Case, *kinds: Kind) -> float | None:
        medians = [self.median(case, each.name) for each in CONTESTANTS.values() if each.kind in kinds]
        known = [value for value in medians if value is not None]
        return (min if case.lower_is_better else max)(known) if known else None


def advantage(case: Case, score: float | None, reference: float | None) -> float | None:
    """How many times better the score is: above 1 is a win, whichever way the case ranks."""
    if score is None or reference is None:
        return None
    numerator, denominator = (reference, score) if case.lower_is_better else (score, reference)
    return numerator / denominator if denominator > 0 else None


def rounded(value: float | None) -> str:
    """At least three significant digits."""
    if value is None:
        return ""
    return f"{value:,.{0 if value >= 100 else 1 if value >= 10 else 2 if value >= 1 else 3}f}"
