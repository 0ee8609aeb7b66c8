from typing import Any, Self, final

from ._results import Outcome, Statistics

__all__ = ["Recording", "Search", "Source", "is_expression"]

@final
class Source:
    def __new__(
        cls, text: str | None, path: str | None, snapshot: tuple[dict[str, bytes], dict[str, str]] | None = None
    ) -> Self: ...
    def check(self) -> list[tuple[str, str, str]]: ...
    def run(
        self, entry: str | None, variables: dict[str, object], asked: dict[str, object]
    ) -> tuple[Recording, dict[str, Any]]: ...
    def search(self, entry: str | None, variables: dict[str, object], asked: dict[str, object]) -> Search: ...

@final
class Recording:
    def report(self, format: str) -> tuple[str, list[str]]: ...
    def statistics(self) -> list[Statistics | None]: ...

@final
class Search:
    def next(self) -> Outcome | None: ...

def is_expression(text: str) -> bool: ...
