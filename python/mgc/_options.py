"""The options of a run, which are those of `mgc run`."""

import numbers
import operator
from collections.abc import Callable, Mapping
from fractions import Fraction
from typing import Any, Literal, TypedDict, get_args, get_type_hints

from ._errors import UsageError

Monad = Literal["exception", "state", "list", "dist", "mdp"]


class Options(TypedDict, total=False):
    """The keywords of `run`. One that the run's monad does not have is ignored."""

    monad: Monad | None
    steps: int | None
    final_state: bool
    explain: bool
    witness: bool
    limit: int | None
    count: bool
    distinct: bool
    breadth_first: bool
    exact: bool
    precision: Fraction | float | None
    maximize: str | None
    minimize: str | None
    summary: bool
    cumulative: bool
    percent: bool
    top: int | None
    marginals: bool
    timeout: float | None
    max_memory: int | None


def _count(value: Any) -> int:
    if isinstance(value, bool) or not 0 <= operator.index(value) < 2**63:
        raise ValueError("it must be a whole number, 0 or more")
    return operator.index(value)


def _amount(value: Any) -> float:
    if isinstance(value, bool) or not isinstance(value, numbers.Real) or not float(value) >= 0:
        raise ValueError("it must be a number, 0 or more")
    return float(value)


def _precision(value: Any) -> tuple[int, int]:
    _amount(value)
    return Fraction(value).as_integer_ratio()


def _monad(value: object) -> object:
    if value not in get_args(Monad):
        raise ValueError(f"the monads are {', '.join(get_args(Monad))}")
    return value


def _objective(value: object) -> str:
    if not isinstance(value, str):
        raise TypeError('it must be a text: "cost", "mean" or an expression, which may be one of the variables')
    return value


_FLAGS = {name for name, hint in get_type_hints(Options).items() if hint is bool}
_READERS: dict[str, Callable[[Any], object]] = {
    "monad": _monad,
    "steps": _count,
    "limit": _count,
    "top": _count,
    "max_memory": _count,
    "timeout": _amount,
    "precision": _precision,
    "maximize": _objective,
    "minimize": _objective,
}
_CONFLICTS = [
    ("exact", "precision"),
    ("maximize", "minimize"),
    ("maximize", "steps"),
    ("minimize", "steps"),
    ("summary", "cumulative"),
    ("summary", "top"),
]


def checked(options: Mapping[str, object]) -> dict[str, object]:
    """The options as `src/options.rs` reads them."""
    if unknown := options.keys() - _FLAGS - _READERS.keys():
        raise TypeError(f"there is no option {min(unknown)!r}; a variable goes in `variables={{…}}`")
    flags = [name for name in _FLAGS if options.get(name)]
    values: dict[str, object] = {}
    for name, read in _READERS.items():
        try:
            values[name] = None if options.get(name) is None else read(options[name])
        except (TypeError, ValueError, OverflowError) as error:
            raise UsageError(f"{name}={options[name]!r}: {error}") from None
    given = {*flags, *(name for name, value in values.items() if value is not None)}
    for first, second in _CONFLICTS:
        if {first, second} <= given:
            raise UsageError(f"`{first}` cannot be used with `{second}`")
    if given & {"maximize", "minimize"} and values["monad"] not in (None, "mdp"):
        raise UsageError("an objective needs the monad `mdp`")
    return {**values, "flags": flags}
