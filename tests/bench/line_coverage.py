"""Sums Verilator's line coverage: line_coverage.py FOLDER_OF_COUNTS OUTPUT.

A point is a block of statements or one side of a branch, even a side with nothing in it. It is
covered if any instance, in either model, reached it.
"""

import json
import sys
from collections import Counter
from pathlib import Path
from typing import NamedTuple

MIN_PERCENT = 95


class Point(NamedTuple):
    file: Path
    line: int
    column: int
    kind: str


def read_counts(folder: Path) -> Counter[Point]:
    by_label: Counter[str] = Counter()
    for path in folder.glob("*.dat"):
        for row in path.read_text().splitlines():
            if row.startswith("C '"):
                label, count = row.removeprefix("C '").rsplit("' ", 1)
                by_label[label] += int(count)

    counts: Counter[Point] = Counter()
    for label, hits in by_label.items():
        fields = dict(field.split("\x02") for field in label.split("\x01")[1:])
        counts[Point(Path(fields["f"]), int(fields["l"]), int(fields["n"]), fields["o"])] += hits
    return counts


def summarise(title: str, counts: dict[Point, int]) -> float:
    covered = sum(hits > 0 for hits in counts.values())
    percent = 100 * covered / len(counts)
    print(f"{title}: {covered} of {len(counts)} points, {percent:.1f} %")
    return percent


def main(folder: Path, output: Path) -> None:
    counts = read_counts(folder)
    generated = {point: n for point, n in counts.items() if point.file.parent.name == "generated"}
    written = {point: n for point, n in counts.items() if point not in generated}
    if not (generated and written):
        sys.exit(f"error: {folder} holds no counts of the fabric")

    for point in sorted(point for point, hits in written.items() if hits == 0):
        source = point.file.read_text().splitlines()[point.line - 1].strip()
        print(f"Not reached: {point.file.name}:{point.line} ({point.kind}) {source}")
    percent = summarise("Hand-written RTL", written)
    report = {
        "line_coverage_percent": round(percent, 1),
        "generated_line_coverage_percent": round(summarise("Generated block", generated), 1),
    }
    output.parent.mkdir(parents=True, exist_ok=True)
    output.write_text(json.dumps(report, indent=2) + "\n")
    if percent < MIN_PERCENT:
        sys.exit(f"error: the hand-written RTL is below {MIN_PERCENT} %")


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    main(*map(Path, sys.argv[1:]))
