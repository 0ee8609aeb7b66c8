"""Laziness, threads, signals, budgets, and other processes."""

import _thread
import itertools
import os
import pickle
import signal
import threading
import time
from collections.abc import Callable, Iterator
from fractions import Fraction
from pathlib import Path

import pytest
from distributed import Client, LocalCluster

import mgc

ENDLESS = mgc.Program("""
    def from(n: Int): Int = if choose() then n else from(n + 1)
    def spin(n: Int): Int = spin(n + 1)
    def hoard(xs: List[Int], n: Int): Int = hoard([n, ..xs], n + 1)
""")


def workers() -> int:
    names = []
    for task in Path("/proc/self/task").iterdir():
        try:
            names.append((task / "comm").read_text())
        except OSError:
            continue
    return names.count("mgc\n")


@pytest.fixture(autouse=True)
def no_worker_is_left() -> Iterator[None]:
    yield
    deadline = time.monotonic() + 30
    while os.path.isdir("/proc/self/task") and workers():
        assert time.monotonic() < deadline
        time.sleep(0.01)


def test_results_are_found_when_they_are_asked_for() -> None:
    assert list(itertools.islice(ENDLESS.results("from(n)", variables={"n": 5}), 3)) == [5, 6, 7]
    assert list(mgc.results("2 div between(0, 1)")) == [mgc.Raised("DivisionByZero"), 2]
    assert list(ENDLESS.results("from(0)", limit=2)) == [0, 1]
    results = mgc.results("if choose() then 1 else counted([(1, -1)]).size()")
    assert next(results) == 1
    with pytest.raises(mgc.RunError):
        next(results)
    with pytest.raises(mgc.ProgramError):
        mgc.results("1 +")


def test_a_search_that_is_stopped_does_not_seem_to_have_ended() -> None:
    with pytest.raises(mgc.StoppedError):
        list(ENDLESS.results("spin(0)", timeout=0.3))


@pytest.mark.parametrize("work", [lambda: ENDLESS.run("spin(0)"), lambda: next(ENDLESS.results("spin(0)"))])
def test_a_run_lets_go_of_the_gil_and_stops_on_ctrl_c(work: Callable[[], object]) -> None:
    # The timer can only fire if the run lets another thread have the GIL.
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            threading.Timer(0.5, _thread.interrupt_main).start()
            work()
    finally:
        signal.signal(signal.SIGINT, before)
    assert mgc.run("1 + 1").value == 2


def test_a_timeout_gives_what_was_found_with_a_warning() -> None:
    with pytest.warns(mgc.PartialWarning, match="timeout"):
        answer = ENDLESS.run("if choose() then 1 else spin(0)", timeout=2)
    assert (list(answer), answer.partial, answer.complete, answer.stopped) == ([1], True, False, "timeout")
    assert answer.json["partial"] is True


def test_running_out_of_memory_is_an_exception() -> None:
    with pytest.raises(mgc.OutOfMemoryError):
        ENDLESS.run("hoard([], 0)", max_memory=20 << 20)
    assert mgc.run("1 + 1").value == 2


def test_a_panic_is_an_exception() -> None:
    panic = getattr(ENDLESS._source, "_panic", None) or pytest.skip("only an unoptimised build can be made to panic")
    with pytest.raises(mgc.InternalError, match="on request"):
        panic()
    assert mgc.run("1 + 1").value == 2


def test_a_sweep_runs_on_dask_without_the_files(tmp_path: Path) -> None:
    files = {
        "die.mgc": "def die(): Int = uniform(1, 6)",
        "six.mgc": 'import "./die.mgc"\ndef six(n: Int): Bool = n > 0 && (die() == 6 || six(n - 1))',
    }
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    model = mgc.load(tmp_path / "six.mgc")
    for name in files:
        (tmp_path / name).unlink()
    assert pickle.loads(pickle.dumps(model)).signatures == model.signatures

    # Even with no dashboard a scheduler serves its health, by default on a fixed port.
    scheduler = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    cluster = LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", scheduler_kwargs=scheduler)
    with cluster, Client(cluster) as client:
        answers = client.gather([client.submit(model.run, "six(n)", variables={"n": n}) for n in range(1, 7)])
        named = client.submit(model.run, '(Some("a"), setOf(["b", "c"]), die() > 1)').result()
        with pytest.raises(mgc.ProgramError) as refused:
            client.submit(model.run, "six(n)", variables={"n": "one"}).result()
    assert [answer.distribution[True] for answer in answers] == [1 - Fraction(5, 6) ** n for n in range(1, 7)]
    # Strings hash differently in each process.
    assert named.distribution[mgc.Data("Some", "a"), {"c", "b"}, False] == Fraction(1, 6)
    assert "<iframe" in answers[0]._repr_html_() and "1/6" in str(answers[0])
    assert refused.value.diagnostics
