#!/usr/bin/env python3
"""References against parameters, and the memory that references and handlers with a parameter take."""
import sys
from typing import Any

from timing import HERE, Timing, build, mgc_run, race, verdict

PROGRAM = HERE / "references.mgc"
# A loop over references may take this many times as long as the same loop over parameters.
SLOWDOWN = 3
MILLION, MEBIBYTES_FOR_A_MILLION = 10**6, 200
# A run that is ten times as long may take this much more.
GROWTH_MEBIBYTES = 2

# The monad, the loop over parameters, and the same over references.
LOOPS = [
    ("state", "sum(100000000, 0)", "sumByReference(100000000)"),
    ("state", "sum(100000000, 0)", "sumByTwoReferences(100000000)"),
    ("dist", "sum(100000000, 0)", "sumByReference(100000000)"),
    ("dist", "dice(400, 0)", "diceByReference(400)"),
    ("dist", "walk(1000, 0)", "walkByReference(1000)"),
]
# Each gives the number of its rounds.
CONSTANT_MEMORY = ["counted({})", "clocked({})", "rounds({}, 0)"]


def outcomes(timing: Timing) -> Any:
    return timing.report()["outcomes"]


def run_for(entry: str, expected: int) -> Timing:
    [timing] = race([mgc_run(PROGRAM, entry)], 1)
    if outcomes(timing)[0]["value"] != str(expected):
        raise SystemExit(f"{entry} gives {outcomes(timing)}, not {expected}")
    print(timing, entry, flush=True)
    return timing


def keeps_up(monad: str, plain: str, with_references: str) -> bool:
    options = ["--monad", monad] + ["--exact"] * (monad == "dist")
    first, second = race([mgc_run(PROGRAM, entry, *options) for entry in (plain, with_references)], 3)
    if outcomes(first) != outcomes(second):
        raise SystemExit(f"{plain} and {with_references} disagree")
    print(f"{first} {plain}\n{second} {with_references}: {second.seconds / first.seconds:.1f}x under {monad}", flush=True)
    return second.seconds <= SLOWDOWN * first.seconds


def stays_small(entry: str) -> bool:
    brief, long = (run_for(entry.format(rounds), rounds) for rounds in (MILLION, 10 * MILLION))
    return long.mebibytes <= brief.mebibytes + GROWTH_MEBIBYTES


def main() -> int:
    build()
    short = [f"{entry} under {monad}" for monad, plain, entry in LOOPS if not keeps_up(monad, plain, entry)]
    many = f"many({MILLION})"
    short += [many] * (run_for(many, MILLION * (MILLION + 1)).mebibytes >= MEBIBYTES_FOR_A_MILLION)
    return verdict(short + [entry.format("n") for entry in CONSTANT_MEMORY if not stays_small(entry)])


if __name__ == "__main__":
    sys.exit(main())
