#!/usr/bin/env python3
"""Times `mgc lsp` on 2,000 lines, from a message to its answer. It fails if a median is over 50 ms.

An edit that changes a head or an effect has the whole text checked again. Those times are shown, and held to nothing.
"""
import itertools
import json
import statistics
import subprocess
import sys
import time
from collections.abc import Callable
from typing import Any

from scale import program_of
from timing import MGC, build, verdict

GOAL = 0.050
RUNS = 21
DOCUMENT = {"uri": "untitled:bench"}


class Client:
    def __init__(self) -> None:
        self.server = subprocess.Popen([MGC, "lsp"], stdin=subprocess.PIPE, stdout=subprocess.PIPE)

    def exchange(self, message: dict[str, Any]) -> Any:
        """Sends a message, and reads the next one."""
        assert self.server.stdin and self.server.stdout
        body = json.dumps({"jsonrpc": "2.0", **message}).encode()
        self.server.stdin.write(b"Content-Length: %d\r\n\r\n%s" % (len(body), body))
        self.server.stdin.flush()
        length = int(self.server.stdout.readline().split(b":")[1])
        return json.loads(self.server.stdout.read(length + 2))

    def ask(self, method: str, **params: Any) -> Any:
        request = {"id": 1, "method": f"textDocument/{method}", "params": {"textDocument": DOCUMENT, **params}}
        return self.exchange(request)["result"]

    def errors_after(self, event: str, **params: Any) -> int:
        return len(self.exchange({"method": f"textDocument/{event}", "params": params})["params"]["diagnostics"])


def median_time(action: Callable[[], Any]) -> float:
    times = []
    for _ in range(RUNS):
        start = time.perf_counter()
        assert action(), "the answer is not the expected one"
        times.append(time.perf_counter() - start)
    return statistics.median(times)


def main() -> int:
    build()
    text, client = program_of(2000) + "main =  total1(1)\n", Client()
    client.exchange({"id": 0, "method": "initialize", "params": {"capabilities": {}}})
    assert client.errors_after("didOpen", textDocument={**DOCUMENT, "version": 1, "text": text}) == 0

    def at(word: str, line: int = 1005) -> dict[str, int]:
        return {"line": line, "character": text.splitlines()[line].index(word)}

    def typing(letters: str, start: dict[str, int]) -> int:
        """Writes over as many characters, and gives the number of errors."""
        end = {**start, "character": start["character"] + len(letters)}
        change = {"range": {"start": start, "end": end}, "text": letters}
        return client.errors_after("didChange", textDocument={**DOCUMENT, "version": 2}, contentChanges=[change])

    far_lines = itertools.cycle([5, 1995])
    screen = {"start": {"line": 980, "character": 0}, "end": {"line": 1040, "character": 0}}
    actions: dict[str, Callable[[], Any]] = {
        "an edit with an error": lambda: typing("w", at("side *")) == 1,
        "an edit with none": lambda: typing("s", at("side *")) == 0,
        "hover": lambda: client.ask("hover", position=at("inner.")),
        "hover far from the last": lambda: client.ask("hover", position=at("inner.", next(far_lines))),
        "definition": lambda: client.ask("definition", position=at("sum")),
        "completion of a method": lambda: client.ask("completion", position=at("map")),
        "completion of a name": lambda: client.ask("completion", position=at("sum")),
        "hints for a screen": lambda: client.ask("inlayHint", range=screen),
        "symbols": lambda: client.ask("documentSymbol"),
        "formatting": lambda: client.ask("formatting"),
    }
    times = {name: median_time(action) for name, action in actions.items()}
    names, calls = itertools.cycle("mn"), itertools.cycle(["uniform(100, 101)", "Signal101.send(0)"])
    whole = {
        "an edit of a head": median_time(lambda: typing(next(names), at("n: Int", 1002)) == 0),
        "an edit of an effect": median_time(lambda: typing(next(calls), at("Signal", 1004)) == 0),
    }
    client.server.communicate()
    for name, seconds in (times | whole).items():
        print(f"{name:24}{1000 * seconds:8.1f} ms")
    return verdict([name for name, seconds in times.items() if seconds > GOAL])


if __name__ == "__main__":
    sys.exit(main())
