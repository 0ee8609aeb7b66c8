"""Reads test results from a CSV file, conditions on them, and plots the estimate against the rate of false alarms.

Usage: python screening.py PICTURE. It needs matplotlib. The data is made up.
"""

import csv
import sys
from fractions import Fraction
from pathlib import Path

from matplotlib.figure import Figure

import mgc

HERE = Path(__file__).parent


def main(picture: str) -> None:
    with (HERE / "screening.csv").open(newline="", encoding="utf-8") as file:
        results = [row["positive"] == "yes" for row in csv.DictReader(file)]

    model = mgc.load(HERE / "screening.mgc")
    percents = range(0, 25, 4)
    posteriors = []
    for percent in percents:
        variables = {"results": results, "falseAlarm": Fraction(percent, 100)}
        posterior = model.run("prevalence(results, 9/10, falseAlarm)", variables=variables).statistics
        assert posterior is not None
        posteriors.append(posterior)
        print(f"false alarms {percent:2}%: prevalence {float(posterior.mean):.2%}")

    figure = Figure(figsize=(6, 3.5), layout="constrained")
    axes = figure.subplots()
    lower = [float(100 * posterior.lower_quartile) for posterior in posteriors]
    upper = [float(100 * posterior.upper_quartile) for posterior in posteriors]
    axes.fill_between(percents, lower, upper, alpha=0.25, label="quartiles")
    axes.plot(percents, [float(100 * posterior.mean) for posterior in posteriors], marker="o", label="mean")
    axes.set(xlabel="false alarms (%)", ylabel="prevalence (%)", title=f"{sum(results)} positives in {len(results)}")
    axes.legend()
    figure.savefig(picture)


if __name__ == "__main__":
    main(sys.argv[1] if len(sys.argv) > 1 else "screening.png")
