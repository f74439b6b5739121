"""Judges the fit and the timing: report.py YOSYS_STATISTICS NEXTPNR_REPORT OUTPUT."""

import json
import sys
from pathlib import Path

MAX_LUTS = 14_000
MIN_MHZ = 50

XC7Z010 = {
    "luts": 17_600,
    "memory_luts": 6_000,
    "flip_flops": 35_200,
    "block_rams": 60,
    "dsps": 80,
}

# How much of a resource each cell takes. No two cells are assumed to share a LUT.
LOGIC_LUTS = {"INV": 1} | {f"LUT{inputs}": 1 for inputs in range(1, 7)}
MEMORY_LUTS = {
    "SRL16E": 1,
    "SRLC32E": 1,
    "RAM32X1S": 1,
    "RAM64X1S": 1,
    "RAM32X1D": 2,
    "RAM64X1D": 2,
    "RAM128X1S": 2,
    "RAM128X1D": 4,
    "RAM256X1S": 4,
    "RAM32M": 4,
    "RAM64M": 4,
}
COSTS: dict[str, dict[str, int] | dict[str, float]] = {
    "luts": LOGIC_LUTS | MEMORY_LUTS,
    "memory_luts": MEMORY_LUTS,
    "flip_flops": {"FDRE": 1, "FDSE": 1, "FDCE": 1, "FDPE": 1},
    "block_rams": {"RAMB18E1": 0.5, "RAMB36E1": 1},
    "dsps": {"DSP48E1": 1},
    "latches": {"LDCE": 1, "LDPE": 1, "LDCPE": 1},
}
FREE_CELLS = {"BUFG", "CARRY4", "MUXF7", "MUXF8"}


def resources(statistics: Path) -> dict[str, float]:
    """Adds up the cells of the mapped design. An unknown cell would falsify the sums."""
    (module,) = json.loads(statistics.read_text())["modules"].values()
    cells: dict[str, int] = module["num_cells_by_type"]
    if unknown := set(cells).difference(FREE_CELLS, *COSTS.values()):
        sys.exit(f"error: {statistics} has cells of unknown cost: {', '.join(sorted(unknown))}")
    return {
        resource: sum(count * costs.get(cell, 0) for cell, count in cells.items())
        for resource, costs in COSTS.items()
    }


def fmax_mhz(timing: Path) -> float:
    """The highest frequency of the fabric's one clock, after routing."""
    (clock,) = json.loads(timing.read_text())["fmax"].values()
    return float(clock["achieved"])


def shortfalls(used: dict[str, float], mhz: float) -> list[str]:
    limits = XC7Z010 | {"luts": MAX_LUTS, "latches": 0}
    found = [
        f"{used[resource]:,} {resource} is over the limit of {limit:,}"
        for resource, limit in limits.items()
        if used[resource] > limit
    ]
    if mhz < MIN_MHZ:
        found.append(f"{mhz:.3f} MHz is below {MIN_MHZ} MHz; nextpnr.log has the critical path")
    return found


def main(statistics: Path, timing: Path, output: Path) -> None:
    used, mhz = resources(statistics), fmax_mhz(timing)
    print(f"{'Resource':<12}{'Used':>8}{'XC7Z010':>9}{'Share':>7}")
    for resource, available in XC7Z010.items():
        amount = used[resource]
        print(f"{resource:<12}{amount:>8,}{available:>9,}{amount / available:>7.0%}")
    print(f"{used['latches']} latches; {mhz:.1f} MHz on the ECP5")

    report = {f"xc7_{resource}": amount for resource, amount in used.items()}
    output.parent.mkdir(parents=True, exist_ok=True)
    output.write_text(json.dumps(report | {"fmax_mhz": round(mhz, 2)}, indent=2) + "\n")
    if found := shortfalls(used, mhz):
        sys.exit("\n".join(f"error: {shortfall}" for shortfall in found))


if __name__ == "__main__":
    if len(sys.argv) != 4:
        sys.exit(__doc__)
    main(*map(Path, sys.argv[1:]))
