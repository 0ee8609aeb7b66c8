"""What a run answers."""

import html
import json
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import Any

from . import _native
from ._errors import UsageError
from ._results import Cost, Decision, Outcome, Range, Statistics, Step
from ._values import DIVERGES, Raised, Table, grouped

FORMATS = ("text", "json", "csv", "html")


class Reports:
    """What is worked out from a run only on request. A pickle has it all, since the run stays behind."""

    def __init__(self, recording: _native.Recording) -> None:
        self._recording = recording
        self._written: dict[str, tuple[str, list[str]]] = {}

    def written(self, form: str) -> tuple[str, list[str]]:
        if form not in self._written:
            self._written[form] = self._recording.report(form)
        return self._written[form]

    @cached_property
    def statistics(self) -> list[Statistics | None]:
        return self._recording.statistics()

    def __getstate__(self) -> dict[str, object]:
        return {"_written": {form: self.written(form) for form in FORMATS}, "statistics": self.statistics}


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Distribution:
    """The outcomes of a run or of one marginal, with their figures."""

    monad: str
    outcomes: tuple[Outcome, ...]
    complete: bool
    diverges: Fraction | Range | None = None
    pending: Fraction | None = None
    marginals: Mapping[str, "Distribution"] = field(default_factory=dict)
    _mean_range: Range | None = None
    _reports: Reports
    _part: int

    @cached_property
    def distribution(self) -> Mapping[Any, Any]:
        """The probability of each value, of each `Raised` and of `DIVERGES`: a `Fraction` if exact, else a `Range`."""
        if self.marginals:
            raise UsageError("the joint distribution was not asked for; each of `marginals` has its own")
        if self.monad in ("exception", "state") and self.complete:
            return Table({(self.outcomes[0].value if self.outcomes else DIVERGES): Fraction(1)})
        if self.diverges is None:
            raise UsageError("only a run under `dist` or `mdp`, with no objective, has a distribution")
        rows = grouped((outcome.value, outcome.probability) for outcome in self.outcomes)
        merged = [(value, self._total(probabilities)) for value, probabilities in rows]
        return Table([*merged, (DIVERGES, self.diverges)] if self._was_seen_to_diverge() else merged)

    def _was_seen_to_diverge(self) -> bool:
        if isinstance(self.diverges, Range):
            return bool(self.diverges.max if self.monad == "mdp" else self.diverges.min)
        return bool(self.diverges)

    def _total(self, probabilities: list[Any]) -> Any:
        """Of outcomes that differ only in their store or their output."""
        if len(probabilities) == 1:
            return probabilities[0]
        if self.monad == "mdp":
            raise UsageError("a value comes with several stores or outputs, whose ranges do not add; see `outcomes`")
        if not self.pending:
            return sum(probabilities)
        found = sum(probability.min for probability in probabilities)
        return Range(found, found + self.pending)

    @property
    def statistics(self) -> Statistics | None:
        """Under `dist`, if some result is a number and no mass is pending. They are given that the result is one."""
        return self._reports.statistics[self._part]

    @property
    def mean(self) -> Fraction | Range | None:
        """If the result is surely a number. Under `mdp`, over the schedulers that make it so."""
        return self._mean_range or self._unconditional("mean")

    @property
    def variance(self) -> Fraction | None:
        """If the result is surely a number."""
        return self._unconditional("variance")

    @property
    def median(self) -> Fraction | None:
        """If the result is surely a number."""
        return self._unconditional("median")

    def _unconditional(self, figure: str) -> Fraction | None:
        return getattr(self.statistics, figure) if self.statistics and self.statistics.numeric == 1 else None

    def __repr__(self) -> str:
        return repr(self.distribution)


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Answer(Distribution):
    """The results of a run. Its fields are named as in JSON, and it prints as `mgc run` does."""

    type: str
    effect: str
    stopped: str | None
    partial: bool
    finitary: bool | None
    count: int
    ordered: bool
    diverging: int
    output: tuple[str, ...]
    evidence: Fraction | Range | None = None
    cost: Cost | Range | None = None
    optimum: Fraction | float | Range | None = None
    witness: tuple[Step, ...] | None = None
    strategy: tuple[Decision, ...] | None = None

    @property
    def value(self) -> Any:
        """The result of a run that surely ends in one value."""
        values = [value for value, _ in grouped((outcome.value, None) for outcome in self.outcomes)]
        may_diverge = self.diverging or self._was_seen_to_diverge()
        if len(values) != 1 or isinstance(values[0], Raised) or may_diverge or not self.complete:
            raise UsageError(f"the run has no single value:\n{self!r}")
        return values[0]

    def __iter__(self) -> Iterator[Any]:
        """The value of each outcome."""
        return (outcome.value for outcome in self.outcomes)

    @property
    def notes(self) -> tuple[str, ...]:
        """What the command line would put on standard error."""
        return tuple(self._reports.written("text")[1])

    @property
    def json(self) -> dict[str, Any]:
        """The report in JSON, parsed."""
        parsed: dict[str, Any] = json.loads(self.to_json())
        return parsed

    def to_json(self) -> str:
        """As with `--format json`."""
        return self._reports.written("json")[0]

    def to_csv(self) -> str:
        """As with `--format csv`."""
        return self._reports.written("csv")[0]

    def to_html(self) -> str:
        """As with `--format html`: a whole page."""
        return self._reports.written("html")[0]

    def __str__(self) -> str:
        return self._reports.written("text")[0].removesuffix("\n")

    def __repr__(self) -> str:
        return "\n".join([*self.notes, str(self)])

    def _repr_html_(self) -> str:
        # The frame keeps the page's styles from the notebook, and allows it no script.
        notes = "".join(f"<pre>{html.escape(note)}</pre>" for note in self.notes)
        style = "width: 100%; height: 36rem; border: 0; resize: vertical"
        return f'{notes}<iframe sandbox title="mgc" style="{style}" srcdoc="{html.escape(self.to_html())}"></iframe>'


def answer_of(recording: _native.Recording, fields: dict[str, Any]) -> Answer:
    """`fields` are those that `src/answers.rs` gives."""
    reports = Reports(recording)
    shared = ("monad", "outcomes", "complete", "diverges", "pending")
    marginals = {
        name: Distribution(**{key: part[key] for key in shared}, _reports=reports, _part=place)
        for place, (name, part) in enumerate(fields["marginals"], 1)
    }
    return Answer(**{**fields, "marginals": marginals}, _reports=reports, _part=0)
