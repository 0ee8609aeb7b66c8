"""The cell magic `%%mgc`."""

import sys
from typing import Any, Unpack

from . import _native
from ._answer import Answer
from ._options import Options
from ._program import Program, Variables, run


def load_ipython_extension(shell: Any) -> None:
    """Defines `%%mgc`. `import mgc` does so too."""

    def mgc(line: str, cell: str) -> Any:
        """Runs a cell of mgc: an expression, or a program. The first line has the arguments of `Program.run`.

        Declarations with no `main` and no entry give a `Program`.
        """
        entries, options = eval(f"(lambda *args, **keywords: (args, keywords))({line}\n)", shell.user_ns)
        return _run_cell(cell, *entries, **options)

    # Braces in the line are Python's dictionaries, which IPython would otherwise expand.
    from IPython.core.magic import no_var_expand

    shell.register_magic_function(no_var_expand(mgc), "cell")


def _run_cell(
    cell: str, entry: str | None = None, variables: Variables = None, **options: Unpack[Options]
) -> Answer | Program:
    if entry is not None:
        return Program(cell).run(entry, variables=variables, **options)
    if variables or options or _native.is_expression(cell):
        return run(cell, variables=variables, **options)
    program = Program(cell)
    return program.run() if "main" in program.signatures else program


def load_into_running_shell() -> None:
    if (ipython := sys.modules.get("IPython")) and (shell := ipython.get_ipython()):
        load_ipython_extension(shell)
