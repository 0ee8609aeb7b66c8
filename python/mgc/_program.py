"""Programs, and running them."""

import os
import warnings
from collections.abc import Generator, Mapping
from typing import Any, NamedTuple, Unpack

from . import _native
from ._answer import Answer, answer_of
from ._errors import PartialWarning, UsageError
from ._options import Options, checked

Variables = Mapping[str, object] | None


class Signature(NamedTuple):
    """As `mgc check` prints it."""

    type: str
    effect: str


class Program:
    """Checked declarations. It holds the files that it imports as they were, so a pickle of it runs anywhere."""

    signatures: Mapping[str, Signature]
    """Of each function and method, and of `main`."""

    def __init__(self, text: str) -> None:
        """Imports are found from the working directory."""
        self._check(_native.Source(text, None))

    def _check(self, source: _native.Source) -> "Program":
        self._source = source
        self.signatures = {name: Signature(*signature) for name, *signature in source.check()}
        return self

    def run(self, entry: str | None = None, *, variables: Variables = None, **options: Unpack[Options]) -> Answer:
        """Runs an expression in the scope of the program and of `variables`, or else `main`."""
        return _run(self._source, entry, variables, options)

    def results(
        self, entry: str | None = None, *, variables: Variables = None, **options: Unpack[Options]
    ) -> Generator[Any, None, None]:
        """The results under `list`, each searched for when it is asked for. There may be infinitely many."""
        return _results(self._source, entry, variables, options)

    def __repr__(self) -> str:
        lines = (f"{name} : {ty} ! {effect}" for name, (ty, effect) in self.signatures.items())
        return "\n".join(lines) or "<a program with no methods>"


def load(path: str | os.PathLike[str]) -> Program:
    """Reads and checks a file, with those that it imports."""
    return Program.__new__(Program)._check(_native.Source(None, os.fsdecode(path)))


def run(text: str, *, variables: Variables = None, **options: Unpack[Options]) -> Answer:
    """Runs an expression, or a whole program with its `main`."""
    return _run(*_either(text), variables, options)


def results(text: str, *, variables: Variables = None, **options: Unpack[Options]) -> Generator[Any, None, None]:
    """As `Program.results`, for an expression or a whole program."""
    return _results(*_either(text), variables, options)


def _either(text: str) -> tuple[_native.Source, str | None]:
    return (_native.Source(None, None), text) if _native.is_expression(text) else (_native.Source(text, None), None)


def _run(source: _native.Source, entry: str | None, variables: Variables, options: Options) -> Answer:
    answer = answer_of(*source.run(entry, dict(variables or {}), checked(options)))
    if answer.partial:
        warnings.warn(f"this is a partial result ({answer.stopped})", PartialWarning, stacklevel=3)
    return answer


def _results(
    source: _native.Source, entry: str | None, variables: Variables, options: Options
) -> Generator[Any, None, None]:
    if unfit := options.keys() - {"limit", "distinct", "breadth_first", "timeout", "max_memory"}:
        raise UsageError(f"`results` has no option `{min(unfit)}`")
    return _values(source.search(entry, dict(variables or {}), checked(options)))


def _values(search: _native.Search) -> Generator[Any, None, None]:
    while (outcome := search.next()) is not None:
        yield outcome.value
