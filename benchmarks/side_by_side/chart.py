"""Results as an SVG chart: a panel of bars for each headline case."""

from collections.abc import Iterator
from html import escape

from .cases import Case
from .contestants import CONTESTANTS, Kind
from .results import Results, rounded

HEADLINE_CASES = ("bulk1", "msg4k", "rpc100", "churn", "far", "slow")
ROWS = {
    "plait-netty-yamux-25": "Plait, Netty",
    "plait-blocking-yamux-25": "Plait, blocking",
    **{name: CONTESTANTS[name].label for name in ("rust", "libp2p", "hashicorp", "smux1", "smux2", "http2")},
}
PLAIT_COLOUR, PEER_COLOUR, TEXT_COLOUR, FAINT_COLOUR = "#1f6feb", "#9aa4b0", "#1f2328", "#59636e"
MARGIN, PANEL_WIDTH, LABEL_WIDTH, BAR_WIDTH, ROW_HEIGHT, TITLE_HEIGHT = 16, 430, 112, 220, 20, 26


def svg(results: Results) -> str:
    cases = [case for case in results.cases() if case.name in HEADLINE_CASES]
    parts, top = [], MARGIN
    for first in range(0, len(cases), 2):
        pair = cases[first : first + 2]
        for column, case in enumerate(pair):
            body = "\n".join(panel(results, case))
            parts.append(f'<g transform="translate({MARGIN + column * PANEL_WIDTH} {top})">\n{body}\n</g>')
        top += TITLE_HEIGHT + ROW_HEIGHT * max(len(bars(results, case)) for case in pair) + MARGIN
    note = "Bars: default settings. Ticks: the same peer with large windows, large frames and a buffered socket."
    for line in (note, results.conditions["machine"]):
        parts.append(f'<text x="{MARGIN}" y="{top + 8}" fill="{FAINT_COLOUR}">{escape(line)}</text>')
        top += ROW_HEIGHT
    width, height = 2 * (MARGIN + PANEL_WIDTH), top + MARGIN // 2
    return "\n".join(
        [
            f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" role="img"'
            f' viewBox="0 0 {width} {height}" font-family="sans-serif" font-size="12" fill="{TEXT_COLOUR}">',
            "<title>Plait beside other stream multiplexers</title>",
            f'<rect width="{width}" height="{height}" rx="6" fill="#fff"/>',
            *parts,
            "</svg>\n",
        ]
    )


def bars(results: Results, case: Case) -> list[tuple[str, float, float | None]]:
    """Each contestant with its score, and its score when tuned."""
    scores = ((name, results.median(case, name)) for name in ROWS)
    return [(name, score, results.median(case, f"{name}-tuned")) for name, score in scores if score is not None]


def panel(results: Results, case: Case) -> Iterator[str]:
    rows = bars(results, case)
    scale = BAR_WIDTH / (max((max(score, tuned or 0) for _, score, tuned in rows), default=0) or 1)
    unit = case.unit + (", lower is better" if case.lower_is_better else "")
    yield (
        f'<text y="14"><tspan font-weight="bold">{escape(case.title)}</tspan>'
        f' <tspan fill="{FAINT_COLOUR}">{unit}</tspan></text>'
    )
    for index, (name, score, tuned) in enumerate(rows):
        y = TITLE_HEIGHT + index * ROW_HEIGHT
        colour = PLAIT_COLOUR if CONTESTANTS[name].kind is Kind.PLAIT else PEER_COLOUR
        yield f'<text x="{LABEL_WIDTH - 8}" y="{y + 11}" text-anchor="end">{escape(ROWS[name])}</text>'
        yield f'<rect x="{LABEL_WIDTH}" y="{y}" width="{max(1, score * scale):.1f}" height="14" fill="{colour}"/>'
        if tuned is not None:
            yield f'<rect x="{LABEL_WIDTH + tuned * scale - 1:.1f}" y="{y - 1}" width="2" height="16"/>'
        yield f'<text x="{LABEL_WIDTH + BAR_WIDTH + 66}" y="{y + 11}" text-anchor="end">{rounded(score)}</text>'
