"""What the README shows: its sessions, the cell magic and the example."""

import csv
import doctest
import re
import runpy
from fractions import Fraction
from pathlib import Path

import pytest
from IPython.core.interactiveshell import InteractiveShell

import mgc

PACKAGE = Path(__file__).parent.parent
README = (PACKAGE / "README.md").read_text(encoding="utf-8")


def blocks(language: str) -> list[str]:
    found = re.findall(rf"^```{language}\n(.*?)^```", README, re.MULTILINE | re.DOTALL)
    assert found
    return found


def test_the_sessions() -> None:
    session = doctest.DocTestParser().get_doctest("\n".join(blocks("pycon")), {}, "README.md", None, 0)
    failed, attempted = doctest.DocTestRunner().run(session)
    assert (failed, attempted > 0) == (0, True)


def test_the_cell_magic(tmp_path: Path) -> None:
    shell = InteractiveShell.instance(ipython_dir=str(tmp_path))

    def cell(text: str) -> object:
        done = shell.run_cell(text, silent=False)
        done.raise_error()
        return done.result

    cell("%load_ext mgc\nsides = 4")
    (shown,) = blocks("ipython")
    answer = cell(shown)
    assert isinstance(answer, mgc.Answer) and answer.distribution[4] == Fraction(7, 16)
    assert "<iframe" in shell.display_formatter.format(answer)[0]["text/html"]
    for text in ["%%mgc\n1 + 1", "%%mgc\nmain = 2", '%%mgc variables={"n": sides}\nmain = n div 2']:
        answer = cell(text)
        assert isinstance(answer, mgc.Answer) and answer.value == 2
    assert isinstance(cell("%%mgc\ndef f(): Int = 1"), mgc.Program)
    with pytest.raises(mgc.ProgramError):
        cell("%%mgc\n1 +")


def test_the_example(tmp_path: Path, capsys: pytest.CaptureFixture[str]) -> None:
    runpy.run_path(str(PACKAGE / "examples/screening.py"))["main"](str(tmp_path / "sweep.png"))
    assert (tmp_path / "sweep.png").read_bytes().startswith(b"\x89PNG")

    with (PACKAGE / "examples/screening.csv").open(newline="") as file:
        results = [row["positive"] for row in csv.DictReader(file)]
    rates = {n / 100: 0.9 * n / 100 + 0.08 * (1 - n / 100) for n in range(101)}
    weights = {share: p ** results.count("yes") * (1 - p) ** results.count("no") for share, p in rates.items()}
    mean = sum(share * weight for share, weight in weights.items()) / sum(weights.values())
    assert f"false alarms  8%: prevalence {mean:.2%}" in capsys.readouterr().out
