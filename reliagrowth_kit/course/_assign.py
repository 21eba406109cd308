"""Marked work: a different case for each student, as a notebook, and one key for the lecturer.

For nbgrader the class shares one assignment. Each student's story and data stand in cells that
nbgrader leaves alone, and the hidden tests look up the answers of that student's case.
"""

import csv
import io
import json
import secrets
from contextlib import ExitStack
from importlib import import_module
from pathlib import Path
from typing import Any

import numpy as np

from reliagrowth_kit import _catalog, _checks
from reliagrowth_kit._homework import Homework, Question

MAX_STUDENTS = 1000
_STUB = "{} = ...  # your answer, or the code that finds it"
_MARKER = """\
### BEGIN HIDDEN TESTS
from pathlib import Path as _Path

_key = {key}
# Work filed under the name of a case is marked as that case, whatever the notebook says.
_answer, _tolerance = _key.get(_Path.cwd().parent.name) or _key[homework_case]
if isinstance(_answer, str):
    assert str({name}).strip().lower() == _answer.lower()
else:
    assert abs(float({name}) - _answer) <= _tolerance + 1e-12 * abs(_answer)
### END HIDDEN TESTS"""

Cell = dict[str, Any]


def assign(model: str, count: int, out: Path, seed: int | None, nbgrader: bool) -> None:
    """Write all of the files or none, and say where they are."""
    _checks.choice("model", model, _catalog.models())
    count = _checks.whole("count", count, at_least=1, at_most=MAX_STUDENTS)
    # Too many seeds to try them all, yet few enough digits for a spreadsheet to keep.
    seed = secrets.randbelow(10**11) if seed is None else _checks.seed(seed)
    names = [f"case_{number:03}" for number in range(1, count + 1)]
    layout = "{name}/{model}/{model}.ipynb" if nbgrader else "{model}_{name}.ipynb"
    copies = [out / "students" / layout.format(name=name, model=model) for name in names]
    key, source = out / f"{model}_key.csv", out / "source" / model / f"{model}.ipynb"
    try:
        for path in (key, *copies, *[source] * nbgrader):
            if path.exists():
                _checks.complain("out", f"already holds {path}. Choose another folder.")
        cases = dict(zip(names, draw_cases(model, count, seed), strict=True))
        files = {key: _key(cases, seed)}
        for path, (name, case) in zip(copies, cases.items(), strict=True):
            files[path] = _notebook(_cells(model, name, case, nbgrader))
        if nbgrader:
            files[source] = _notebook(_source_cells(cases))
        _write(files)
    except OSError as error:
        _checks.complain("out", f"({out}) cannot be written to: {error.strerror}.")
    print(f"Hand out the notebooks in {out / 'students'}, one to each student.")
    print(f"Keep {key} to yourself: it has the answers, their tolerances and the seed.")
    if nbgrader:
        print(f"Keep {out / 'source'} too: it has nbgrader's hidden tests.")


def draw_cases(model: str, count: int, seed: int) -> list[Homework]:
    """Return cases whose answers all differ. A larger count only adds cases at the end."""
    draw = import_module(f"reliagrowth_kit.{model}._homework").draw
    random = np.random.default_rng(seed)
    cases: dict[tuple[float | str, ...], Homework] = {}
    for _ in range(20 * count):
        case = draw(random)
        cases.setdefault(tuple(question.answer for question in case.questions), case)
        if len(cases) == count:
            return list(cases.values())
    _checks.refuse("count", count, f"at most the {len(cases):,} different cases found for {model}")


def _marks(question: Question) -> tuple[float | str, float]:
    """Return the answer and its tolerance as plain Python values."""
    answer = question.answer
    return str(answer) if isinstance(answer, str) else float(answer), float(question.tolerance)


def _key(cases: dict[str, Homework], seed: int) -> str:
    text = io.StringIO()
    rows = csv.writer(text, lineterminator="\n")
    rows.writerow(["case", "question", "answer", "tolerance", "seed"])
    for name, case in cases.items():
        for question in case.questions:
            marks = [x if isinstance(x, str) else f"{x:.10g}" for x in _marks(question)]
            rows.writerow([name, question.name, *marks, seed])
    return text.getvalue()


def _cell(kind: str, source: str, **nbgrader: Any) -> Cell:
    cell: Cell = {"cell_type": kind, "metadata": {}, "source": source}
    if nbgrader:
        flags = dict.fromkeys(("grade", "solution", "locked", "task"), False)
        cell["metadata"]["nbgrader"] = {"schema_version": 3, **flags, **nbgrader}
    return cell | ({"execution_count": None, "outputs": []} if kind == "code" else {})


def _graded(name: str, solution: str, hidden: str = "") -> list[Cell]:
    """Return a question's answer cell, and the cell that earns its one point."""
    visible = f'assert {name} is not ..., "Not answered yet."\n{hidden}'.strip()
    return [
        _cell("code", solution, grade_id=name, solution=True),
        _cell("code", visible, grade_id=f"{name}_mark", grade=True, locked=True, points=1),
    ]


def _cells(model: str, name: str, case: Homework, nbgrader: bool) -> list[Cell]:
    cells = [
        _cell("markdown", f"# Homework on `{model}`: {name}\n\nYour name:\n\n{case.story}"),
        _cell("code", f'homework_case = "{name}"  # leave this as it is\n\n{case.data.strip()}'),
    ]
    for number, question in enumerate(case.questions, 1):
        text = f"**Question {number}.** {question.text}\n\nPut your answer in `{question.name}`."
        if not isinstance(question.answer, str):
            text += " Do not round it."
        stub = _STUB.format(question.name)
        cells.append(_cell("markdown", text))
        cells += _graded(question.name, stub) if nbgrader else [_cell("code", stub)]
    return cells


def _source_cells(cases: dict[str, Homework]) -> list[Cell]:
    """Return the lecturer's notebook, from which nbgrader takes the tests."""
    first = next(iter(cases))
    cells = [
        _cell("markdown", "# For marking only\n\nEach student has a notebook of their own."),
        _cell("code", f'homework_case = "{first}"'),
    ]
    for i, question in enumerate(cases[first].questions):
        key = {name: _marks(case.questions[i]) for name, case in cases.items()}
        solution = f"### BEGIN SOLUTION\n{question.name} = {key[first][0]!r}\n### END SOLUTION"
        cells += _graded(question.name, solution, _MARKER.format(key=key, name=question.name))
    return cells


def _notebook(cells: list[Cell]) -> str:
    kernel = {"name": "python3", "display_name": "Python 3", "language": "python"}
    notebook = {
        "cells": [{"id": f"cell-{i}", **cell} for i, cell in enumerate(cells)],
        "metadata": {"kernelspec": kernel},
        "nbformat": 4,
        "nbformat_minor": 5,
    }
    return json.dumps(notebook, indent=1, ensure_ascii=False) + "\n"


def _write(files: dict[Path, str]) -> None:
    """Create the files. After an error or an interrupt, take away whatever was made."""
    with ExitStack() as undo:
        for path, text in files.items():
            for folder in reversed(path.parents):
                if not folder.is_dir():
                    folder.mkdir()
                    undo.callback(folder.rmdir)
            path.touch(exist_ok=False)
            undo.callback(path.unlink)
            path.write_text(text, encoding="utf-8")
        undo.pop_all()
