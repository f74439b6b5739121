"""Draws the end of a trip from its waveform: timing_diagram.py VCD SVG."""

import sys
from collections import defaultdict
from collections.abc import Iterator
from itertools import groupby
from pathlib import Path
from typing import NamedTuple

from vcd.reader import TokenKind, tokenize


class Row(NamedTuple):
    label: str
    signal: str
    bits: int = 1  # Only these lowest bits are drawn.


CLOCK = Row("Clock, 50 MHz", "clk_i")
CARRIER = Row("CRS_DV pin", "rmii_crs_dv_i")
RELAY = Row("Relay pin", "relays_o")
ROWS = [
    CLOCK,
    Row("RXD pins", "rmii_rxd_i", bits=2),
    CARRIER,
    Row("FCS good", "matcher.receiver.rmii.fcs_good_o"),
    Row("End of frame", "matcher.receiver.rmii.end_o"),
    Row("Verdict: trip", "matcher.receiver.signal_o"),
    RELAY,
    Row("Interrupt pin", "irq_o"),
]
TOP_MODULE = "vigie_fabric."

# The window, in cycles from the edge that samples the last of the FCS.
BEFORE, AFTER = 5, 9
# The layout, in pixels. A step is half a cycle.
LEFT, TOP, STEP, PITCH, SWING = 120, 58, 24, 34, 18
INK, ACCENT, GRID = "#1f2933", "#b42318", "#d9dee3"


def read_rows(path: Path) -> dict[Row, list[int]]:
    """Each row's value in every half cycle. The rig writes one time for each."""
    scopes: list[str] = []
    codes: dict[str, str] = {}
    values: dict[str, int] = defaultdict(int)
    steps: list[dict[str, int]] = []
    with path.open("rb") as stream:
        for token in tokenize(stream):
            match token.kind:
                case TokenKind.SCOPE:
                    scopes.append(token.scope.ident)
                case TokenKind.UPSCOPE:
                    scopes.pop()
                case TokenKind.VAR:
                    name = ".".join([*scopes, token.var.reference]).partition(TOP_MODULE)[2]
                    if any(row.signal == name for row in ROWS):
                        codes[name] = token.var.id_code
                case TokenKind.CHANGE_TIME:
                    values = values.copy()
                    steps.append(values)
                case TokenKind.CHANGE_SCALAR:
                    values[token.scalar_change.id_code] = int(token.scalar_change.value)
                case TokenKind.CHANGE_VECTOR if token.vector_change.id_code in codes.values():
                    values[token.vector_change.id_code] = int(token.vector_change.value)
    if missing := [row.signal for row in ROWS if row.signal not in codes]:
        sys.exit(f"error: {path} lacks {', '.join(missing)}")
    return {row: [step[codes[row.signal]] % 2**row.bits for step in steps] for row in ROWS}


def text(x: float, y: float, words: str, anchor: str = "middle", colour: str = INK) -> str:
    return f'<text x="{x:g}" y="{y:g}" text-anchor="{anchor}" fill="{colour}">{words}</text>'


def line(route: str, colour: str = INK) -> str:
    return f'<path d="{route}" fill="none" stroke="{colour}" stroke-width="1.4"/>'


def trace(row: Row, levels: list[int], high: int) -> Iterator[str]:
    low, middle = high + SWING, high + SWING // 2
    yield text(LEFT - 10, low - 4, row.label, anchor="end")
    x, route = LEFT, ""
    for level, run in groupby(levels):
        end = x + STEP * len(list(run))
        if row.bits == 1:
            route += f"{'V' if route else f'M{x} '}{high if level else low}H{end}"
        else:
            route += f"M{x} {middle}L{x + 3} {high}H{end - 3}L{end} {middle}"
            route += f"L{end - 3} {low}H{x + 3}Z"
            yield text((x + end) / 2, low - 4, f"{level:0{row.bits}b}")
        x = end
    yield line(route, ACCENT if row is RELAY else INK)


def draw(rows: dict[Row, list[int]]) -> Iterator[str]:
    # The pins change on falling edges, so the carrier's last step starts with a rising one.
    last_bits = max(step for step, level in enumerate(rows[CARRIER]) if level)
    latency = (rows[RELAY].index(1) - last_bits) // 2
    window = slice(last_bits - 2 * BEFORE - 1, last_bits + 2 * AFTER + 1)
    width, bottom = LEFT + STEP * (window.stop - window.start) + 16, TOP + PITCH * len(ROWS)

    def edge(cycle: int) -> int:
        return LEFT + STEP * (2 * (cycle + BEFORE) + 1)

    yield (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{bottom + 28}" '
        'font-family="sans-serif" font-size="13">'
    )
    yield "<title>A trip at 100 Mbit/s, drawn by make waveform</title>"
    yield f'<rect width="{width}" height="{bottom + 28}" fill="white"/>'
    yield text(LEFT - 10, TOP - 16, "Cycle", anchor="end")
    for cycle in range(-BEFORE, AFTER + 1):
        yield line(f"M{edge(cycle)} {TOP - 10}V{bottom}", GRID)
        yield text(edge(cycle), TOP - 16, str(cycle))
    yield text(edge(0), TOP - 38, "Last FCS bits sampled", colour=ACCENT)
    yield text(edge(latency), TOP - 38, "Relay closes", colour=ACCENT)
    yield line(f"M{edge(0)} {bottom - 6}v12m0 -6H{edge(latency)}m0 -6v12", ACCENT)
    yield text((edge(0) + edge(latency)) / 2, bottom + 18, f"{latency} cycles", colour=ACCENT)
    for index, row in enumerate(ROWS):
        yield from trace(row, rows[row][window], TOP + PITCH * index)
    yield "</svg>"


def main(waveform: Path, diagram: Path) -> None:
    diagram.write_text("\n".join(draw(read_rows(waveform))) + "\n")
    print(f"Wrote {waveform} and {diagram}")


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    main(*map(Path, sys.argv[1:]))
