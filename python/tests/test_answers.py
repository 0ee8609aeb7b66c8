"""An answer has what the JSON has, and never looks more exact than it is."""

import math
import pickle
from fractions import Fraction
from html.parser import HTMLParser
from pathlib import Path
from typing import Any

import pytest

import mgc
from mgc import DIVERGES, Raised, Range

MODEL = mgc.Program("""
    state Total: Int = 0
    def loop(): Int = loop()
    def tails(n: Int): Int = if flip(1/2) then n else tails(n + 1)
    def from(n: Int): Int = if choose() then n else from(n + 1)
    def bias(seen: List[Bool]): Rat =
      do p = uniform(1, 3) / 4;
      seen.forEach(fn(x) => observe(flip(p) == x));
      p
""")


def test_conditioning_is_by_the_rule_of_bayes() -> None:
    answer = MODEL.run("bias(seen)", variables={"seen": [True, True, False]})
    weights = {p: p * p * (1 - p) / 3 for p in (Fraction(n, 4) for n in (1, 2, 3))}
    evidence = sum(weights.values())
    assert answer.distribution == {p: weight / evidence for p, weight in weights.items()}
    assert (answer.evidence, answer.pending, answer.diverges) == (evidence, 0, 0)
    assert (answer.monad, answer.type, answer.complete, answer.stopped) == ("dist", "Rat", True, None)


@pytest.mark.parametrize(
    ("entry", "options"),
    [
        ("uniform(1, 6) + uniform(1, 6)", {}),
        ("if choose() then loop() else between(1, 3)", {}),
        ("from(0)", {"limit": 2}),
        ('print("a"); loop()', {}),
    ],
)
def test_the_fields_are_those_of_the_json(entry: str, options: Any) -> None:
    answer = MODEL.run(entry, **options)
    for name, expected in answer.json.items():
        own = getattr(answer.statistics if name == "standard_deviation" else answer, name)
        if name == "outcomes":
            assert [str(outcome.value) for outcome in own] == [outcome["value"] for outcome in expected]
        else:
            assert {Fraction: str, tuple: list}.get(type(own), lambda same: same)(own) == expected, name


def test_exceptions_and_divergence_are_outcomes() -> None:
    answer = MODEL.run("do n = uniform(0, 3); if n == 3 then loop() else 2 div n")
    quarter = Fraction(1, 4)
    assert answer.distribution == {1: quarter, 2: quarter, Raised("DivisionByZero"): quarter, DIVERGES: quarter}
    assert answer.mean is None
    assert answer.statistics and (answer.statistics.mean, answer.statistics.numeric) == (Fraction(3, 2), 2 * quarter)
    assert MODEL.run("loop()").distribution == {DIVERGES: 1}
    for entry in ["loop()", "1 div 0", "flip(1/2)", "if flip(1/2) then 1 else loop()"]:
        with pytest.raises(mgc.UsageError, match="no single value"):
            _ = MODEL.run(entry).value


def test_a_bound_is_no_number() -> None:
    answer = MODEL.run("do n = tails(0); observe(n > 0); n", precision=1e-3)
    assert (answer.complete, answer.stopped, answer.mean, answer.statistics) == (False, "precision", None, None)
    assert answer.pending and answer.pending <= Fraction(1, 1000)
    for n, bounds in answer.distribution.items():
        assert bounds.min <= Fraction(1, 2**n) <= bounds.max == bounds.min + answer.pending
    assert isinstance(answer.evidence, Range) and answer.evidence.min <= Fraction(1, 2) <= answer.evidence.max
    with pytest.raises(TypeError):
        float(answer.distribution[1])


def test_outcomes_that_differ_in_their_output_add_up() -> None:
    answer = mgc.run("do n = uniform(1, 3); print(show(n)); n > 1")
    assert [outcome.output for outcome in answer.outcomes] == [("1",), ("2",), ("3",)]
    assert answer.distribution[True] == Fraction(2, 3)
    bounded = MODEL.run("print(show(flip(1/2))); tails(0)", precision=Fraction(1, 100))
    assert bounded.distribution[0] == Range(Fraction(1, 2), Fraction(1, 2) + (bounded.pending or 0))


def test_state_and_search() -> None:
    (outcome,) = MODEL.run('Total.set(5); print("set"); cost(2); Total.get() + 1').outcomes
    assert (outcome.value, outcome.state, outcome.output, outcome.cost) == (6, {"Total": 5}, ("set",), 2)
    assert list(mgc.run("between(1, 4) % 2")) == [1, 0, 1, 0]
    assert list(mgc.run("between(1, 4) % 2", distinct=True)) == [1, 0]
    assert mgc.run("between(1, 40)", count=True).count == 40
    witness = mgc.run("between(2, 3) * 2", witness=True).outcomes[1].witness
    assert witness == (mgc.Step("<entry>", 1, "between", 3),)
    with pytest.raises(mgc.UsageError):
        _ = mgc.run("choose()").distribution


def test_cost() -> None:
    answer = mgc.run("def go(): Unit = cost(1); if flip(1/2) then () else go()\nmain = go()")
    assert answer.cost == mgc.Cost(Fraction(2), Fraction(2))
    assert answer.outcomes[0].cost is None
    estimate = MODEL.run("cost(tails(1))", precision=1e-8).cost
    assert (
        isinstance(estimate, mgc.Cost) and type(estimate.mean) is float and math.isclose(estimate.mean, 2, rel_tol=1e-4)
    )


def test_decisions() -> None:
    game = "do guess = choose(); guess == flip(1/3)"
    assert mgc.run(game, monad="mdp").distribution[True] == Range(Fraction(1, 3), Fraction(2, 3))
    assert mgc.run("between(1, 2) * uniform(1, 2)", monad="mdp").mean == Range(Fraction(3, 2), Fraction(3))
    best = mgc.run(game, maximize="goal", variables={"goal": True}, witness=True)
    assert best.optimum == Fraction(2, 3)
    assert best.strategy and best.strategy[0].step.value is False
    assert MODEL.run("cost(1); if choose() then 0 else { cost(1); loop() }", maximize="cost").optimum == math.inf


def test_views() -> None:
    rain = mgc.run("do r = flip(1/5); do h = flip(1/2); observe(r || h); (r, if h then 2 else 0)", marginals=True)
    assert rain.marginals["first"].distribution[True] == Fraction(1, 3)
    assert rain.marginals["second"].mean == Fraction(5, 3)
    assert "marginals" in rain.json
    dice = mgc.run("uniform(1, 6) + uniform(1, 6)", cumulative=True, top=1, percent=True)
    assert (dice.outcomes[8].at_least, dice.variance, dice.json["others"]) == (Fraction(1, 6), Fraction(35, 6), "5/6")
    assert "16.6667%" in str(dice)
    assert "upper quartile" in str(mgc.run("uniform(1, 6)", summary=True))


def test_notes_are_shown_with_the_answer() -> None:
    assert "taken as uniform" in repr(mgc.run("choose() && flip(1/2)"))


def test_errors_have_their_diagnostics_and_pickle(tmp_path: Path) -> None:
    with pytest.raises(mgc.ProgramError) as refused:
        mgc.Program('def f(): Int =\n  "é" ')
    for error in (refused.value, pickle.loads(pickle.dumps(refused.value))):
        (diagnostic,) = error.diagnostics
        assert diagnostic.primary and (diagnostic.primary.line, diagnostic.primary.end_column) == (2, 6)
        assert diagnostic.message in str(error) and "^^^" in str(error)
    with pytest.raises(mgc.RunError) as stopped:
        mgc.run("flip(p)", variables={"p": 2})
    assert stopped.value.diagnostics[0].hints
    with pytest.raises(mgc.FileError, match=r"absent\.mgc") as unread:
        mgc.load(tmp_path / "absent.mgc")
    assert pickle.loads(pickle.dumps(unread.value)).diagnostics == unread.value.diagnostics
    with pytest.raises(mgc.ProgramError, match="no `main`"):
        MODEL.run()


@pytest.mark.parametrize(
    "options",
    [
        {"limit": -1},
        {"limit": True},
        {"monad": "io"},
        {"timeout": math.nan},
        {"precision": math.inf},
        {"maximize": True},
        {"exact": True, "precision": 0.1},
        {"maximize": "mean", "monad": "dist"},
    ],
)
def test_bad_options_are_refused(options: Any) -> None:
    with pytest.raises(mgc.UsageError):
        mgc.run("1", **options)


def test_a_misspelt_option_is_refused() -> None:
    with pytest.raises(TypeError, match="limt"):
        mgc.run("1", limt=1)  # type: ignore[call-arg]


class Elements(HTMLParser):
    def __init__(self, page: str) -> None:
        super().__init__()
        self.found: list[tuple[str, dict[str, str | None]]] = []
        self.text = ""
        self.feed(page)

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        self.found.append((tag, dict(attrs)))

    def handle_data(self, data: str) -> None:
        self.text += data


def test_the_notebook_gets_a_chart_and_text_stays_text() -> None:
    hostile = "'></iframe><script>alert(1)</script><img src=x>"
    answer = mgc.run(f'if flip(1/3) then x else "{hostile}!"', variables={"x": hostile})
    ((tag, attributes),) = Elements(answer._repr_html_()).found
    assert (tag, attributes["sandbox"]) == ("iframe", None)
    page = Elements(attributes["srcdoc"] or "")
    assert hostile in page.text
    assert not {"script", "img"} & {tag for tag, _ in page.found}
    assert any(attributes.get("class") == "bars" for _, attributes in page.found)
