"""The values of the language as Python objects.

A value can be a million levels deep and can share its parts, so nothing here recurses or unfolds: `split` takes one
layer off a value, `join` puts one on, and each walk keeps its own stack.
"""

import enum
import numbers
from collections import Counter, abc
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import Any, Generic, NamedTuple, TypeVar, cast

T = TypeVar("T")
V = TypeVar("V")

# The limit on a number literal.
MOST_DIGITS = 200_000
MOST_SHOWN = 10_000


class Layer(NamedTuple):
    """The outside of a value. The parts of a map are its keys and values in turn."""

    kind: str
    head: Any
    parts: Sequence[Any] = ()


@dataclass(frozen=True)
class Object:
    """A function or another object, as it prints. It cannot go back into a program."""

    text: str


@dataclass(frozen=True)
class Raised:
    """The outcome of an exception: its receiver as that prints, and the arguments of the call."""

    exception: str
    args: tuple[Any, ...] = ()


class Diverges(enum.Enum):
    """The outcome of running for ever."""

    DIVERGES = enum.auto()

    def __repr__(self) -> str:
        return "DIVERGES"


DIVERGES = Diverges.DIVERGES


class _Value:
    """Hashed once, when it is made, so that no hash goes deeper than this."""

    _digest: int

    def __hash__(self) -> int:
        return self._digest

    def __repr__(self) -> str:
        return show(self)

    def __reduce__(self) -> tuple[Any, ...]:
        tape: list[Layer] = []

        def record(layer: Layer) -> int:
            tape.append(layer)
            return len(tape) - 1

        fold(self, record)
        return replay, ([tuple(layer) for layer in tape],)


class _Tuple(_Value, tuple[Any, ...]):
    """A tuple of tuples of tuples. Python would hash a plain one by unguarded recursion."""

    def __init__(self, _: Iterable[Any] = ()) -> None:
        self._digest = tuple.__hash__(self)


class List(_Tuple):
    """A list, as a tuple. It equals a Python list or tuple of the same elements, and goes back in as a list."""

    def __eq__(self, other: object) -> bool:
        return tuple.__eq__(self, tuple(other) if isinstance(other, list) else other)

    def __ne__(self, other: object) -> bool:
        return not self == other

    __hash__ = _Value.__hash__


class Data(_Value):
    """A case of a `data` type, as in `Data("Some", 3)`. One that comes from a run also has its fields by name."""

    __match_args__ = ("case", "fields")
    case: str
    fields: tuple[Any, ...]
    _names: tuple[str, ...]

    def __init__(self, case: str, /, *fields: object) -> None:
        if not isinstance(case, str):
            raise TypeError("the first argument is the name of the case")
        self._fill(case, (), tuple(map(frozen, fields)))

    def _fill(self, case: str, names: tuple[str, ...], fields: tuple[Any, ...]) -> "Data":
        vars(self).update(case=case, fields=fields, _names=names, _digest=hash((case, fields)))
        return self

    def __getattr__(self, name: str) -> Any:
        if name not in vars(self).get("_names", ()):
            raise AttributeError(f"there is no field {name!r}")
        return self.fields[self._names.index(name)]

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError("a value cannot be changed")

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Data) and self._digest == other._digest and same(self, other)

    __hash__ = _Value.__hash__


class Table(abc.Mapping[Any, V], Generic[V]):
    """A mapping that cannot change, and whose keys are equal as the language has it: `True` is not `1`."""

    def __init__(self, items: abc.Mapping[Any, V] | Iterable[tuple[Any, V]] = ()) -> None:
        pairs = items.items() if isinstance(items, abc.Mapping) else items
        self._entries = {_Key(frozen(key)): value for key, value in pairs}

    def __getitem__(self, key: object) -> V:
        value = frozen(key)
        for probe in (_Key(value), _Key(value, lax=True)):
            if probe in self._entries:
                return self._entries[probe]
        raise KeyError(key)

    def __iter__(self) -> Iterator[Any]:
        return (key.value for key in self._entries)

    def __len__(self) -> int:
        return len(self._entries)

    def __eq__(self, other: object) -> bool:
        # `Mapping` would compare two `dict`s.
        if not isinstance(other, abc.Mapping):
            return NotImplemented
        try:
            return len(self) == len(other) and all(self[key] == value for key, value in other.items())
        except (KeyError, TypeError):
            return False

    def __repr__(self) -> str:
        return "{" + ", ".join(f"{show(key.value)}: {show(value)}" for key, value in self._entries.items()) + "}"

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (list(self.items()),)


class Map(_Value, Table[Any]):
    """A map. It equals a `dict` of the same items."""

    def __init__(self, items: abc.Mapping[Any, Any] | Iterable[tuple[Any, Any]] = ()) -> None:
        pairs = items.items() if isinstance(items, abc.Mapping) else items
        Table.__init__(self, ((key, frozen(value)) for key, value in pairs))
        self._digest = hash(frozenset(hash(item) for item in self._entries.items()))


class Bag(Map):
    """A bag, as the map from each element to its number of copies. It equals a `Counter` of the same elements."""

    def __init__(self, copies: abc.Mapping[Any, int] | Iterable[tuple[Any, int]] = ()) -> None:
        pairs = copies.items() if isinstance(copies, abc.Mapping) else copies
        super().__init__((element, count) for element, count in pairs if _copies(count) > 0)


class Set(_Value, abc.Set[Any]):
    """A set. It equals a `frozenset` of the same elements, but can hold both `True` and `1`."""

    def __init__(self, elements: Iterable[Any] = ()) -> None:
        self._table = Table((element, None) for element in elements)
        self._digest = hash(frozenset(self._table))

    def __contains__(self, element: object) -> bool:
        return element in self._table

    def __iter__(self) -> Iterator[Any]:
        return iter(self._table)

    def __len__(self) -> int:
        return len(self._table)


class _Key:
    __slots__ = ("lax", "value")

    def __init__(self, value: object, lax: bool = False) -> None:
        self.value, self.lax = value, lax

    def __hash__(self) -> int:
        return hash(self.value)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Key) and same(self.value, other.value, self.lax or other.lax)


_LEAVES: dict[type, str] = {
    bool: "bool",
    int: "number",
    Fraction: "number",
    str: "string",
    Object: "opaque",
    Raised: "opaque",
    Diverges: "opaque",
}


def split(value: Any) -> Layer:
    """The outside of any object that stands for a value."""
    if kind := _LEAVES.get(type(value)):
        return Layer(kind, value)
    match value:
        case Data():
            return Layer("case", (value.case, value._names), value.fields)
        case None:
            return Layer("case", ("None", ()))
        case List() | list() | range():
            return Layer("list", None, value)
        case tuple():
            return Layer("tuple", None, value)
        case str():
            return Layer("string", str.__str__(value))
        case Bag() | Counter():
            return Layer("bag", [_copies(count) for count in value.values()], list(value))
        case abc.Mapping():
            return Layer("map", None, [part for item in value.items() for part in item])
        case abc.Set():
            return Layer("set", None, list(value))
    return _split_foreign(value)


def _split_foreign(value: Any) -> Layer:
    """Other numbers, and the arrays and scalars of numpy and pandas."""
    if getattr(getattr(value, "dtype", None), "kind", None) in ("m", "M"):
        raise TypeError("a date or a duration has no unit in mgc; convert it to an integer or a string")
    match value:
        case numbers.Rational():
            return Layer("number", Fraction(int(value.numerator), int(value.denominator)))
        case Decimal() if value.is_finite() and abs(value.adjusted()) <= MOST_DIGITS:
            return Layer("number", Fraction(value))
        case Decimal():
            raise ValueError(f"{value} is not a number of at most {MOST_DIGITS:,} digits")
        case numbers.Real():
            raise TypeError(
                f"{value} is a float, and mgc's numbers are exact; "
                "use Fraction(str(x)) for the decimal that it prints as, or Fraction(x) for its binary value"
            )
    if hasattr(value, "dtype") and hasattr(value, "tolist") and not isinstance(value, numbers.Number):
        return split(value.tolist())
    raise TypeError(f"mgc has no value for an object of the type {type(value).__name__}")


def _copies(count: object) -> int:
    if not isinstance(count, numbers.Integral) or int(count) < 0:
        raise ValueError(f"a bag cannot have {count!r} copies of an element")
    return int(count)


def join(kind: str, head: Any, parts: Sequence[Any]) -> Any:
    """The value with this outside. Its parts are hashable already."""
    match kind:
        case "case":
            name, names = head
            return None if name == "None" and not parts else Data.__new__(Data)._fill(name, names, tuple(parts))
        case "list":
            return List(parts)
        case "tuple":
            return _Tuple(parts) if any(map(_holds_tuple, parts)) else tuple(parts)
        case "set":
            return Set(parts)
        case "bag":
            return Bag(zip(parts, head, strict=True))
        case "map":
            return Map(zip(parts[::2], parts[1::2], strict=True))
        case "object":
            return Object(head)
        case "number":
            return head.numerator if head.denominator == 1 else head
    return head


def _holds_tuple(value: object) -> bool:
    return type(value) is _Tuple or type(value) is tuple and any(type(part) is tuple for part in value)


def fold(value: object, combine: Callable[[Layer], T]) -> T:
    """Combines each layer with the results for its parts, and a shared part only once."""
    done: dict[int, tuple[object, T]] = {}
    opened: dict[int, Layer] = {}
    due: list[tuple[object, bool]] = [(value, False)]
    while due:
        part, is_ready = due.pop()
        if is_ready:
            kind, head, parts = opened.pop(id(part))
            done[id(part)] = part, combine(Layer(kind, head, [done[id(inner)][1] for inner in parts]))
        elif id(part) in opened:
            raise ValueError("a value cannot contain itself")
        elif id(part) not in done:
            kind, head, parts = split(part)
            layer = opened[id(part)] = Layer(kind, head, list(parts))
            due.append((part, True))
            due.extend((inner, False) for inner in layer.parts)
    return done[id(value)][1]


def replay(tape: Iterable[tuple[str, Any, Sequence[int]]]) -> Any:
    """The last of some layers, whose parts are the places of earlier ones."""
    values: list[Any] = []
    for kind, head, places in tape:
        values.append(join(kind, head, [values[place] for place in places]))
    return values[-1]


def frozen(value: object) -> Any:
    """The hashable form, as a run would give it."""
    if _is_frozen(value) or type(value) is tuple and all(map(_is_frozen, value)):
        return value
    return fold(value, lambda layer: join(*layer))


def _is_frozen(value: object) -> bool:
    return value is None or type(value) in _LEAVES or isinstance(value, _Value)


def grouped(pairs: Iterable[tuple[Any, T]]) -> list[tuple[Any, list[T]]]:
    """Each hashable form once, with all that came with it."""
    groups: dict[_Key, list[T]] = {}
    for value, companion in pairs:
        groups.setdefault(_Key(value), []).append(companion)
    return [(key.value, group) for key, group in groups.items()]


def same(first: object, second: object, lax: bool = False) -> bool:
    """The equality of the language, on hashable forms. With `lax`, a tuple stands for a list too."""
    due, seen = [(first, second)], set()
    while due:
        a, b = due.pop()
        if a is b or (id(a), id(b)) in seen:
            continue
        seen.add((id(a), id(b)))
        (kind, head, parts), (other_kind, other_head, others) = _compared(a), _compared(b)
        kinds_agree = kind == other_kind or lax and {kind, other_kind} == {"list", "tuple"}
        if not kinds_agree or head != other_head or len(parts) != len(others):
            return False
        due.extend(zip(parts, others, strict=True))
    return True


def _compared(value: object) -> Layer:
    """As `split`, but without the names of fields, and with collections in no order."""
    match value:
        case Data():
            return Layer("case", value.case, value.fields)
        case Set():
            return Layer("set", value._table._entries)
        case Map():
            return Layer(type(value).__name__, {key: _Key(held) for key, held in value._entries.items()})
        case Raised():
            return Layer("raised", value.exception, value.args)
    return split(value)


def show(value: object) -> str:
    """As `repr`, but only the start of a large value."""
    pieces: list[str] = []
    due: list[Iterator[object]] = [iter([value])]
    while due and len(pieces) < MOST_SHOWN:
        part = next(due[-1], due)
        if part is due:
            due.pop()
        elif isinstance(part, _Text):
            pieces.append(part)
        elif isinstance(part, _Value) or type(part) is tuple:
            due.append(_spelled(part))
        else:
            pieces.append(_show_leaf(part))
    return "".join(pieces) + ("…" if due else "")


class _Text(str):
    """Punctuation among the parts of a value."""


def _spelled(value: Any) -> Iterator[object]:
    parts: Iterable[object] = value
    match value:
        case Data():
            opening, parts, closing = "Data(", (value.case, *value.fields), ")"
        case Map():
            opening, parts, closing = f"{type(value).__name__}([", value.items(), "])"
        case List() | Set():
            opening, closing = f"{type(value).__name__}([", "])"
        case _:
            opening, closing = "(", ",)" if len(value) == 1 else ")"
    yield _Text(opening)
    for place, part in enumerate(parts):
        yield from (_Text(", "), part) if place else (part,)
    yield _Text(closing)


def _show_leaf(value: object) -> str:
    try:
        return repr(value)
    except ValueError:
        return "<a number with more digits than Python prints>"


@numbers.Rational.register
class _Reduced(NamedTuple):
    numerator: int
    denominator: int


def reduced_fraction(numerator: int, denominator: int) -> Fraction:
    """`Fraction` takes the terms of a `Rational` as they are. Its gcd is quadratic, and these may be very long."""
    if denominator.bit_length() < 1000:
        return Fraction(numerator, denominator)
    return Fraction(cast(numbers.Rational, _Reduced(numerator, denominator)))
