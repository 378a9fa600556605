"""Results as Markdown."""

from collections.abc import Iterator

from .cases import Case
from .contestants import CONTESTANTS, Contestant, Kind
from .results import DISTURBED, Results, Sample, advantage, rounded

LEGEND = (
    "Figures are medians. Spread is the range of the rounds over their median. Processor time counts both ends. "
    "A ratio above 1 is a win: `best peer` is the best of the peers with their defaults, and `best tuned` "
    "also lets them have large windows, large frames and a buffered socket."
)


def markdown(results: Results) -> str:
    conditions = "\n".join(f"- {name}: {text}" for name, text in results.conditions.items())
    parts = [conditions + disturbance(results), LEGEND, "## Medians", medians(results)]
    if any(CONTESTANTS[sample.contestant].kind is Kind.PLAIT for sample in results.samples):
        parts += ["## Plait against the best peer (and the best tuned)", ratios(results)]
    if changes := against_baseline(results):
        parts += ["## Plait against the baseline", table(changes)]
    for case in results.cases():
        parts += [f"## {case.name}: {case.title}", details(results, case)]
    failures = [f"- {s.contestant} in {s.case}: {s.error}" for s in results.samples if s.error]
    if failures:
        parts += ["## Failures", "\n".join(failures)]
    return "\n\n".join(parts) + "\n"


def disturbance(results: Results) -> str:
    stolen = [sample.stolen for sample in results.samples if sample.stolen is not None]
    if not any(stolen):
        return ""
    return (
        f"\n- host: took {sum(stolen) / len(stolen):.1%} of the processors, and more than {DISTURBED:.0%}"
        f" in {sum(share > DISTURBED for share in stolen)} of {len(stolen)} trials"
    )


def present(results: Results) -> Iterator[Contestant]:
    names = {sample.contestant for sample in results.samples}
    return (each for each in CONTESTANTS.values() if each.name in names)


def medians(results: Results) -> str:
    def row(each: Contestant) -> dict[str, str]:
        return {f"{case.name}, {case.unit}": score(results, case, each) for case in results.cases()}

    return table({each.label: row(each) for each in present(results)})


def ratios(results: Results) -> str:
    def cell(each: Contestant, case: Case) -> str:
        default, tuned = ratios_to_peers(results, case, each)
        return f"{default} ({tuned})" if tuned != default else default

    plaits = [each for each in present(results) if each.kind is Kind.PLAIT]
    return table({each.label: {case.name: cell(each, case) for case in results.cases()} for each in plaits})


def against_baseline(results: Results) -> dict[str, dict[str, str]]:
    def cell(case: Case, today: str, earlier: str) -> str:
        return times(advantage(case, results.median(case, today), results.median(case, earlier)))

    names = {each.name for each in present(results)}
    return {
        each.label: {case.name: cell(case, each.name, each.baseline) for case in results.cases()}
        for each in present(results)
        if each.baseline and each.baseline in names
    }


def details(results: Results, case: Case) -> str:
    def row(each: Contestant) -> dict[str, str]:
        name, mixed = each.name, case.scenario == "mixed"
        default, tuned = ratios_to_peers(results, case, each)
        work = "op" if case.unit == "op/s" else "MB"
        return {
            case.unit: score(results, case, each),
            "spread": spread(results, case, each),
            "calls/s": rounded(results.median(case, name, lambda s: s.value)) if mixed else "",
            "p50, µs": rounded(results.median(case, name, lambda s: s.p50_us)),
            "p99, µs": "" if mixed else rounded(results.median(case, name, lambda s: s.p99_us)),
            "bulk MB/s": rounded(results.median(case, name, lambda s: s.bulk_mb_s)),
            f"processor µs/{work}": rounded(results.median(case, name, Sample.cost)),
            "server's threads": whole(results.median(case, name, lambda s: s.threads)),
            "descriptors": whole(results.median(case, name, lambda s: s.descriptors)),
            "resident MB": rounded(results.median(case, name, lambda s: s.resident_mb)),
            "best peer": default,
            "best tuned": tuned,
            "plain TCP": times(advantage(case, results.median(case, name), results.median(case, "tcp"))),
        }

    return table({each.label: row(each) for each in present(results) if results.of(case, each.name)})


def score(results: Results, case: Case, each: Contestant) -> str:
    failures = sum(sample.error is not None for sample in results.of(case, each.name))
    return (rounded(results.median(case, each.name)) + (f" ({failures} failed)" if failures else "")).strip()


def spread(results: Results, case: Case, each: Contestant) -> str:
    scores, middle = results.figures(case, each.name), results.median(case, each.name)
    return f"{(max(scores) - min(scores)) / middle:.0%}" if middle and len(scores) > 1 else ""


def ratios_to_peers(results: Results, case: Case, each: Contestant) -> tuple[str, str]:
    own = results.median(case, each.name)
    default, tuned = results.best(case, Kind.PEER), results.best(case, Kind.PEER, Kind.TUNED_PEER)
    return times(advantage(case, own, default)), times(advantage(case, own, tuned))


def whole(count: float | None) -> str:
    return "" if count is None else f"{count:,.0f}"


def times(ratio: float | None) -> str:
    return "" if ratio is None else f"{ratio:.2f}x"


def table(rows: dict[str, dict[str, str]]) -> str:
    """Padded to read well as plain text too. Empty columns are left out."""
    columns = [name for name in next(iter(rows.values()), {}) if any(row[name] for row in rows.values())]
    lines = [["", *columns], *([label, *(row[name] for name in columns)] for label, row in rows.items())]
    first, *widths = (max(3, *map(len, column)) for column in zip(*lines, strict=True))
    padded = [[label.ljust(first), *map(str.rjust, cells, widths)] for label, *cells in lines]
    padded.insert(1, ["-" * first, *("-" * (width - 1) + ":" for width in widths)])
    return "\n".join(f"| {' | '.join(cells)} |" for cells in padded)
