"""How long 100,000 observations take to go in: converted, checked, compiled and counted. Run it on an optimised build."""

import random
import sys
import time
from fractions import Fraction

import mgc

COUNT = 100_000
LIMIT = 1.0
REPEATS = 3


def main() -> int:
    draw = random.Random(0)
    model = mgc.Program("data Reading(site: String, level: Int)")
    sites = ["north", "south", "east"]
    kinds: dict[str, list[object]] = {
        "booleans": [draw.random() < 0.3 for _ in range(COUNT)],
        "integers": [draw.randrange(10**9) for _ in range(COUNT)],
        "fractions": [Fraction(draw.randrange(10**6), 1000) for _ in range(COUNT)],
        "strings": [f"sample {n}" for n in range(COUNT)],
        "tuples of 3": [(n, draw.choice(sites), draw.random() < 0.3) for n in range(COUNT)],
        "records": [mgc.Data("Reading", draw.choice(sites), n) for n in range(COUNT)],
    }
    slowest = 0.0
    print(f"{'':12}  wall s  CPU s   (best of {REPEATS}, with a coin tossed, so that it runs under `dist`)")
    for kind, seen in kinds.items():
        walls, cpus = [], []
        for _ in range(REPEATS):
            wall, cpu = time.perf_counter(), time.process_time()
            answer = model.run("if flip(1/2) then seen.length() else 0", variables={"seen": seen})
            walls.append(time.perf_counter() - wall)
            cpus.append(time.process_time() - cpu)
            assert answer.distribution[COUNT] == Fraction(1, 2)
        print(f"{kind:12}  {min(walls):6.3f}  {min(cpus):5.3f}")
        slowest = max(slowest, min(walls))
    return 0 if slowest <= LIMIT else 1


if __name__ == "__main__":
    sys.exit(main())
