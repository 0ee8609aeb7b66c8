"""Values cross both ways as themselves."""

import copy
import enum
import pickle
from collections import Counter
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np
import pytest

import mgc
from mgc import Bag, Data, List, Map, Set

TYPES = mgc.Program("""
    data Point(x: Int, y: Rat)
    data Count { case Zero  case Next(before: Count) }
    data Tree { case Leaf  case Node(left: Tree, right: Tree) }
    def count(n: Int): Count = if n == 0 then Zero else Next(count(n - 1))
    def tree(n: Int): Tree = if n == 0 then Leaf else do t = tree(n - 1); Node(t, t)
    def pairs(n: Int): Object = if n == 0 then 0 else do p = pairs(n - 1); (p, p)
    def truths(xs: List[Bool]): Int = xs.length()
    def one(xs: List[Object]): Object = weighted(xs.map(fn(x) => (x, 1)))
""")


def value(entry: str, **variables: object) -> Any:
    return TYPES.run(entry, variables=variables).value


@pytest.mark.parametrize(
    ("python", "text"),
    [
        (-7, "-7"),
        (2**64, "18446744073709551616"),
        (Fraction(-1, 3), "-1/3"),
        (True, "True"),
        ('"); flip(2) // \\ é 😀', r'"\"); flip(2) // \\ é 😀"'),
        ((), "()"),
        ((1, ("a", (False, (2, 3)))), '(1, ("a", (False, (2, 3))))'),
        ([], "[]"),
        ([[1], [], [Fraction(1, 2)]], "[[1], [], [1/2]]"),
        ([None, Data("Some", [1])], "[None, Some([1])]"),
        (Data("Point", 1, Fraction(1, 2)), "Point(1, 1/2)"),
        ({3, 1, 2}, "setOf([1, 2, 3])"),
        (Counter("aab"), 'bagOf(["a", "b", "a"])'),
        ({"b": [1], "a": []}, 'mapOf([("a", []), ("b", [1])])'),
    ],
)
def test_a_value_goes_in_and_comes_back_hashable(python: object, text: str) -> None:
    is_equal, back = value(f"(x == ({text}), {text})", x=python)
    assert is_equal is True
    assert back == python
    for twin in (pickle.loads(pickle.dumps(back)), copy.deepcopy(back), eval(repr(back), {**vars(mgc), **globals()})):
        assert {back: "found"}[twin] == "found"
        assert value(f"x == ({text})", x=twin) is True


def test_results_have_the_types_of_python() -> None:
    parts = value('(4/2, 1/2, True, "a", [1], (1, 2), setOf([1]), None)')
    assert [type(part) for part in parts] == [int, Fraction, bool, str, List, tuple, Set, type(None)]
    point = value("Point(1, 2)")
    assert (point.case, point.fields, point.y) == ("Point", (1, 2), 2)
    with pytest.raises(AttributeError):
        point.y = 3


def test_what_python_confuses_stays_apart() -> None:
    texts = "1, True, (1, 2), (True, 2), [1, 2], Some(1), Some(True), setOf([1]), setOf([True])"
    odds = TYPES.run(f"one([{texts}, 1])").distribution
    assert len(odds) == 9
    assert odds[1] == odds[Fraction(1)] == Fraction(1, 5)
    assert odds[True] == odds[(True, 2)] == odds[[1, 2]] == odds[(1, 2)] == odds[{True}] == Fraction(1, 10)
    assert 1 not in mgc.run("flip(1/3)").distribution
    assert mgc.run("[flip(1/3)]").distribution[(True,)] == Fraction(1, 3)
    both = value("x", x=Set([1, True]))
    assert len(both) == 2 and value("x.size()", x=both) == 2
    assert len(value("x", x=Map([(1, "a"), (True, "b")]))) == 2
    with pytest.raises(mgc.ProgramError, match="expected `Bool`, found `Int` in `x.1.`"):
        value("truths(x)", x=[True, 1])
    with pytest.raises(mgc.ProgramError):
        value("x + 1", x=True)


def test_a_string_is_kept_to_the_character() -> None:
    assert value("x", x="a\r\n\0\ufeffe\u0301") == "a\r\n\0\ufeffe\u0301"


def test_numbers_longer_than_python_prints() -> None:
    huge = 7**20_000
    answer = mgc.run("if flip(1 / x) then -x else 0", variables={"x": huge})
    for twin in (answer, pickle.loads(pickle.dumps(answer))):
        assert twin.distribution[-huge] == Fraction(1, huge)
        assert twin.mean == -1
    assert "more digits" in repr(answer.distribution)


def test_other_exact_things_are_converted() -> None:
    class Site(str, enum.Enum):
        NORTH = "north"

    given = [Decimal("0.1"), np.int64(3), np.uint64(2**63), np.bool_(True), np.str_("a"), Site.NORTH, range(2)]
    assert repr(value("x", x=given)) == repr(List([Fraction(1, 10), 3, 2**63, True, "a", "north", List([0, 1])]))
    assert value("x.map(fn(row) => sum(row))", x=np.arange(4).reshape(2, 2)) == [1, 5]
    assert value("truths(x)", x=np.array([1, 2]) > 1) == 2
    assert value("x.size()", x=Bag({"a": 10**30, "b": 0})) == 10**30


@pytest.mark.parametrize(
    ("bad", "error", "message"),
    [
        (0.5, TypeError, "is a float"),
        (np.float32(1), TypeError, "is a float"),
        (np.longdouble(1), TypeError, "is a float"),
        (np.timedelta64(1, "ns"), TypeError, "duration"),
        (1j, TypeError, "complex"),
        (b"a", TypeError, "bytes"),
        (iter([1]), TypeError, "iterator"),
        (Decimal("NaN"), ValueError, "not a number"),
        (Decimal("1e999999999"), ValueError, "digits"),
        ("\ud800", UnicodeEncodeError, "surrogates"),
        (Counter(a=-1), ValueError, "-1 copies"),
        (mgc.Object("fn"), ValueError, "cannot go back"),
    ],
)
def test_what_has_no_exact_value_is_refused_with_its_place(bad: object, error: type[Exception], message: str) -> None:
    with pytest.raises(error, match=message) as caught:
        value("x", x=[(0, 1), (2, bad)])
    assert caught.value.__notes__ == ["in the variable x[1][1]"]


def test_a_cycle_is_refused_and_sharing_is_not() -> None:
    shared: list[object] = [1]
    assert value("x", x=[shared, shared]) == [[1], [1]]
    shared.append((0, shared))
    with pytest.raises(ValueError, match="contain itself"):
        value("x", x=shared)
    with pytest.raises(ValueError, match="contain itself"):
        Data("Some", shared)


def test_data_is_checked_against_its_declaration() -> None:
    for bad, message in [
        (Data("Pont", 1, 2), "made by `Pont`"),
        (Data("Point", 1), "2 fields"),
        (Data("Point", Fraction(1, 2), 1), "expected `Int`, found `Rat`"),
        (tuple(range(9)), "tuple of 9"),
    ]:
        with pytest.raises(mgc.ProgramError, match=message):
            value("x", x=bad)
    with pytest.raises(mgc.UsageError, match="not the name of a variable"):
        mgc.run("1", variables={"x = 1; y": 1})


def test_an_empty_list_has_the_type_of_each_use() -> None:
    assert value("truths(x) + sum(x)", x=[]) == 0


def test_functions_come_back_as_text() -> None:
    function = value("fn(n: Int) => n + 1")
    assert isinstance(function, mgc.Object) and "+ 1" in function.text


@pytest.mark.parametrize("entry", ["count(20000)", "tree(100)", "range(1, 20000)"])
def test_long_deep_and_shared_values_take_no_stack_and_are_not_unfolded(entry: str) -> None:
    large = value(entry)
    twin = pickle.loads(pickle.dumps(large))
    assert twin is not large and twin == large and hash(twin) == hash(large)
    assert repr(large).endswith("…")
    assert value(f"x == {entry}", x=twin) is True


def test_plain_tuples_are_never_nested_deeply() -> None:
    assert list(TYPES.run("pairs(20000)").distribution.values()) == [1]
    nested: list[object] = []
    for _ in range(50_000):
        nested = [nested]
    with pytest.raises(mgc.ProgramError, match="past the limit"):
        value("x", x=nested)
