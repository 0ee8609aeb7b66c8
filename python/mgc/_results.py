"""The parts of an answer."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from ._values import Map

_NO_NAMES = Map()


@dataclass(frozen=True, slots=True)
class Range:
    """A figure that lies between two ends: it is not known exactly, or it depends on the scheduler.

    It is no number, so that a bound is never taken for the figure. An end is a float only if it is infinite.
    """

    min: Fraction | float
    max: Fraction | float


@dataclass(frozen=True, slots=True)
class Step:
    """A call that picked, and what it gave."""

    file: str
    line: int
    call: str
    value: Any


@dataclass(frozen=True, slots=True)
class Outcome:
    """One result, with the store and the output of its branch. The `value` of an exception is a `Raised`."""

    value: Any
    probability: Fraction | Range | None
    state: Map
    output: tuple[str, ...]
    cost: Fraction | None
    witness: tuple[Step, ...] | None
    at_least: Fraction | Range | None
    at_most: Fraction | Range | None


@dataclass(frozen=True, slots=True)
class Statistics:
    """The figures of a distribution, given that its result is a number. `numeric` is the probability of that."""

    numeric: Fraction
    mean: Fraction
    variance: Fraction
    standard_deviation: float
    minimum: Fraction
    lower_quartile: Fraction
    median: Fraction
    upper_quartile: Fraction
    maximum: Fraction


@dataclass(frozen=True, slots=True)
class Cost:
    """The total of `cost`, given that the run ends. Floats are estimates, with no bound on their error."""

    mean: Fraction | float
    variance: Fraction | float


@dataclass(frozen=True, slots=True)
class WaitingCall:
    """A call that waits for a choice. Its `place` is a file and a line, unless it is within the prelude."""

    place: tuple[str, int] | None
    variables: Map


@dataclass(frozen=True, slots=True)
class Decision:
    """One choice of a strategy: the step to take, and the situation in which to take it."""

    step: Step
    variables: Map
    calls: tuple[WaitingCall, ...]
    state: Map


def cost_of(mean: Fraction, variance: Fraction, is_exact: bool) -> Cost:
    return Cost(mean, variance) if is_exact else Cost(float(mean), float(variance))


def named(bindings: tuple[tuple[str, Any], ...]) -> Map:
    return Map(bindings) if bindings else _NO_NAMES
