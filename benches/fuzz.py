#!/usr/bin/env python3
"""The rates of `mgc fuzz`, and how soon it finds the hole in the published filter."""
import json
import subprocess
import sys
import time

from timing import MGC, build, timed, verdict

PROGRAMS, LEAST_RATE, LEAST_MEDIAN = 30_000, 3000, 10
MODELS, LEAST_MODEL_RATE, LEAST_WHOLE = 3000, 200, 0.75
SEEDS, SECONDS, MOST_LINES = range(1, 11), 10, 15


def rate() -> list[str]:
    timing = timed([MGC, "fuzz", "--only", "programs", "--count", str(PROGRAMS), "--format", "json"])
    report, per_second = timing.report(), PROGRAMS / timing.seconds
    print(f"{per_second:,.0f} programs a second, of a median of {report['median_steps']} steps")
    print(f"beside them, {report['accepted_mutants'] / timing.seconds:,.0f} accepted mutants a second")
    return ["rate"] * (per_second < LEAST_RATE) + ["median"] * (report["median_steps"] < LEAST_MEDIAN)


def model_rate() -> list[str]:
    timing = timed([MGC, "fuzz", "--only", "models", "--count", str(MODELS), "--format", "json"])
    report, per_second = timing.report(), MODELS / timing.seconds
    whole = report["whole_models"] / MODELS
    print(f"{per_second:,.0f} models a second, with {report['queries'] / MODELS:.1f} queries each")
    print(f"the reducer has the whole answer of {whole:.0%}\n")
    return ["rate of models"] * (per_second < LEAST_MODEL_RATE) + ["whole models"] * (whole < LEAST_WHOLE)


def hole(seed: int) -> list[str]:
    command = [MGC, "fuzz", "--rules", "published", "--seed", str(seed), "--timeout", str(SECONDS), "--format", "json"]
    start = time.perf_counter()
    report = json.loads(subprocess.run(command, stdout=subprocess.PIPE, check=False).stdout)
    seconds, source = time.perf_counter() - start, report.get("program", "")
    lines = len(source.splitlines())
    print(f"| {seed} | {report['programs']:,} | {seconds:.2f} | {lines} |", flush=True)

    def verified(rules: str) -> int:
        return subprocess.run([MGC, "verify", "-", "--rules", rules], input=source.encode(), capture_output=True,
                              check=False).returncode

    # It is the hole if the repaired rules refuse the program, or give it an effect that holds.
    is_hole = report.get("violation") == "preservation" and verified("published") == 5 and verified("repaired") < 2
    return [] if is_hole and lines <= MOST_LINES else [f"seed {seed}"]


def main() -> int:
    build()
    short = rate() + model_rate()
    print("| seed | programs | seconds | lines |\n|--:|--:|--:|--:|")
    return verdict(short + [miss for seed in SEEDS for miss in hole(seed)])


if __name__ == "__main__":
    sys.exit(main())
