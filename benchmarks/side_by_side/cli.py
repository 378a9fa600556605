"""The command line: chooses the trials, has them run, and writes the reports."""

import argparse
import shlex
import signal
import sys
import time
from collections.abc import Collection, Mapping
from fnmatch import fnmatch
from pathlib import Path

from . import baseline, chart, machine, report, rounds
from .cases import CASES, Case
from .contestants import CONTESTANTS, ROOT, Contestant, Kind
from .machine import SetupError
from .results import Results
from .runner import Trial

GROUPS = {"plait": Kind.PLAIT, "peers": Kind.PEER, "tuned": Kind.TUNED_PEER}


def parse() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="benchmarks/compare",
        description="Runs Plait and its peers side by side, and prints Markdown tables.",
        epilog=f"Scenarios: {', '.join(CASES)}. Contestants: {', '.join(available(None))}.",
    )
    add = parser.add_argument
    add("-c", "--contestants", help=f"names, patterns with *, or groups ({', '.join(GROUPS)}), with commas")
    add("-s", "--scenarios", default="*", help="names or patterns, with commas (default: all)")
    add("--baseline", metavar="COMMIT", help="run that commit of Plait too, as the contestants base-*")
    add("-r", "--rounds", type=int, default=3, help="rounds on loopback (default: 3)")
    add(
        "--link-rounds",
        type=int,
        default=1,
        help="rounds of idle and on the links, which vary little (default: 1)",
    )
    add("-t", "--seconds", type=float, default=1.5, help="length of a measurement on loopback (default: 1.5)")
    add("--link-seconds", type=float, default=3, help="length of a measurement on far and slow (default: 3)")
    add("--jvm-warmup", type=float, default=8, help="least warm-up of a JVM on loopback (default: 8)")
    add(
        "--repeat",
        type=float,
        default=0,
        metavar="MINUTES",
        help="time at the end for repeating the trials that a virtual machine's host disturbed (default: 0)",
    )
    add("--jdk", type=Path, action="append", default=[], help="a JDK's home, if not in a usual place")
    add("--out", type=Path, help="where results go (default: a new folder in benchmarks/results)")
    add("--plan", action="store_true", help="build, list the trials with their length, and stop")
    add("--report", type=Path, metavar="RAW_JSON", help="run nothing: report an earlier run again")
    arguments = parser.parse_args()
    if min(arguments.rounds, arguments.seconds, arguments.link_seconds) <= 0:
        parser.error("rounds and seconds must be positive")
    return arguments


def select(patterns: str, names: Collection[str], groups: Mapping[str, Kind]) -> list[str]:
    chosen: set[str] = set()
    for pattern in patterns.split(","):
        if pattern in groups:
            matches = {name for name in names if CONTESTANTS[name].kind is groups[pattern]}
        else:
            matches = {name for name in names if fnmatch(name, pattern)}
        if not matches:
            raise SetupError(f"{pattern!r} matches none of {', '.join(names)}")
        chosen |= matches
    return [name for name in names if name in chosen]


def available(base: baseline.Baseline | None) -> dict[str, Contestant]:
    earlier = {each.name: each for each in base.contestants()} if base else {}
    return {
        name: earlier.get(name, each)
        for name, each in CONTESTANTS.items()
        if each.kind is not Kind.BASELINE or name in earlier
    }


def choose(patterns: str, base: baseline.Baseline | None) -> list[Contestant]:
    """Unless the patterns choose among the baseline's contestants, each of Plait's brings its own."""
    contestants = available(base)
    names = select(patterns, contestants, GROUPS)
    if not any(contestants[name].kind is Kind.BASELINE for name in names):
        names += [twin for name in names if (twin := contestants[name].baseline)]
    return [each for each in contestants.values() if each.name in names]


def plan(arguments: argparse.Namespace, base: baseline.Baseline | None) -> list[Trial]:
    def trial(case: Case, each: Contestant) -> Trial:
        if case.timing:
            return Trial(case, each, seconds=case.timing[1], warmup=case.timing[0])
        seconds = arguments.link_seconds if case.link else arguments.seconds
        # On a link, everyone's windows get the same time to grow.
        needs_jit = (each.client.jdk or each.server.jdk) and not case.link
        return Trial(case, each, seconds, warmup=max(seconds / 2, arguments.jvm_warmup if needs_jit else 0))

    cases = [CASES[name] for name in select(arguments.scenarios, CASES, {})]
    contestants = choose(arguments.contestants or "*", base)
    trials = [
        trial(case, each)
        for index in range(max(arguments.rounds, arguments.link_rounds))
        for case in cases
        if index < (arguments.link_rounds if case.link or case.scenario == "idle" else arguments.rounds)
        # Back and forth, so that a machine that drifts favours nobody.
        for each in contestants[:: -1 if index % 2 else 1]
        if case.name in (each.able if arguments.contestants else each.usual)
    ]
    if not trials:
        raise SetupError("none of these contestants can run any of these scenarios")
    return trials


def publish(results: Results, folder: Path) -> int:
    text = report.markdown(results)
    print(text, end="")
    (folder / "report.md").write_text(text, encoding="utf-8")
    (folder / "chart.svg").write_text(chart.svg(results), encoding="utf-8")
    print(f"results are in {folder}", file=sys.stderr)
    return 1 if any(sample.error for sample in results.samples) else 0


def compare(arguments: argparse.Namespace) -> int:
    if arguments.report:
        return publish(Results.load(arguments.report), arguments.report.parent)
    base = baseline.build(arguments.baseline) if arguments.baseline else None
    trials = plan(arguments, base)
    programs = {program for trial in trials for program in trial.programs()}
    jdks = machine.find_jdks(arguments.jdk, programs)
    machine.build(programs)
    print(f"{len(trials)} trials, about {sum(map(Trial.estimate, trials)) / 60:.1f} minutes", file=sys.stderr)
    if arguments.plan:
        for trial in trials:
            print(f"{trial.case.name} {trial.contestant.name} {trial.seconds:g} s")
        return 0
    folder = arguments.out or ROOT / "benchmarks/results" / time.strftime("%Y%m%d-%H%M%S")
    folder.mkdir(parents=True, exist_ok=True)
    command = f"`{shlex.join(['benchmarks/compare', *sys.argv[1:]])}`"
    results = Results({"command": command, **machine.describe(jdks, programs)})
    if base:
        results.conditions["baseline"] = base.title
    try:
        rounds.run(trials, jdks, results, folder / "raw.json", 60 * arguments.repeat)
    except KeyboardInterrupt:
        results.conditions["interrupted"] = f"after {len(results.samples)} of {len(trials)} trials"
        results.save(folder / "raw.json")
        return publish(results, folder) or 130
    return publish(results, folder)


def main() -> int:
    # As an interrupt, so that the servers are stopped and what was measured is reported.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        return compare(parse())
    except (SetupError, OSError) as error:
        print(f"compare: {error}", file=sys.stderr)
        return 2
