"""Runs trials in turn, and then repeats those that the host disturbed."""

import secrets
import sys
import tempfile
import time
from contextlib import closing
from pathlib import Path

from .cases import CASES
from .results import DISTURBED, Results, Sample, rounded
from .runner import Runner, Trial


def run(trials: list[Trial], jdks: dict[int, Path], results: Results, raw_file: Path, repeat_seconds: float) -> None:
    with tempfile.NamedTemporaryFile("w") as secret, closing(Runner(jdks, Path(secret.name))) as runner:
        print(secrets.token_hex(32), file=secret, flush=True)
        for number, trial in enumerate(trials, 1):
            results.samples.append(announced(f"{number}/{len(trials)}", runner.run(trial)))
            results.save(raw_file)
        deadline = time.monotonic() + repeat_seconds
        while time.monotonic() < deadline and (disturbed := worst_first(results.samples)):
            for index in disturbed:
                if time.monotonic() >= deadline:
                    break
                again = announced("again", runner.run(trials[index]))
                results.samples[index] = calmer(results.samples[index], again)
                results.save(raw_file)


def worst_first(samples: list[Sample]) -> list[int]:
    stolen = {index: sample.stolen or 0 for index, sample in enumerate(samples)}
    return sorted((index for index in stolen if stolen[index] > DISTURBED), key=lambda index: -stolen[index])


def calmer(first: Sample, second: Sample) -> Sample:
    """Chosen by what the host took and never by the score. A failure always counts."""
    return second if second.error or (second.stolen or 0) < (first.stolen or 0) else first


def announced(progress: str, sample: Sample) -> Sample:
    outcome = sample.error or f"{rounded(sample.score())} {CASES[sample.case].unit}"
    host = f", the host took {sample.stolen:.0%}" if (sample.stolen or 0) > DISTURBED else ""
    print(f"{progress} {sample.case} {sample.contestant}: {outcome}{host}", file=sys.stderr)
    return sample
