"""Exact answers about programs with effects.

>>> run("uniform(1, 6) + uniform(1, 6)").distribution[7]
Fraction(1, 6)
"""

from ._answer import Answer, Distribution
from ._errors import (
    Diagnostic,
    Error,
    FileError,
    InternalError,
    Label,
    OutOfMemoryError,
    PartialWarning,
    ProgramError,
    RunError,
    StoppedError,
    UsageError,
)
from ._magic import load_into_running_shell, load_ipython_extension
from ._options import Options
from ._program import Program, Signature, load, results, run
from ._results import Cost, Decision, Outcome, Range, Statistics, Step, WaitingCall
from ._values import DIVERGES, Bag, Data, List, Map, Object, Raised, Set

__all__ = [
    "DIVERGES",
    "Answer",
    "Bag",
    "Cost",
    "Data",
    "Decision",
    "Diagnostic",
    "Distribution",
    "Error",
    "FileError",
    "InternalError",
    "Label",
    "List",
    "Map",
    "Object",
    "Options",
    "OutOfMemoryError",
    "Outcome",
    "PartialWarning",
    "Program",
    "ProgramError",
    "Raised",
    "Range",
    "RunError",
    "Set",
    "Signature",
    "Statistics",
    "Step",
    "StoppedError",
    "UsageError",
    "WaitingCall",
    "load",
    "load_ipython_extension",
    "results",
    "run",
]

load_into_running_shell()
