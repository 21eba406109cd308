"""Marked work: the cases, the key, the files, and nbgrader's marks."""

import csv
import os
import re
import subprocess
import sys
import sysconfig
from importlib import import_module
from pathlib import Path

import nbformat
import pytest

from reliagrowth_kit import _catalog, cli
from reliagrowth_kit.course import _assign

MODELS = list(_catalog.models())


def assign(out, *options, model="taaf", count=3):
    return cli.main(["assign", model, "--count", str(count), "--out", str(out), *options])


def key(out, model="taaf"):
    return list(csv.DictReader((out / f"{model}_key.csv").read_text("utf-8").splitlines()))


def contents(folder):
    return {p.relative_to(folder): p.is_file() and p.read_bytes() for p in folder.rglob("*")}


@pytest.mark.parametrize("model", MODELS)
def test_every_model_sets_different_cases_that_can_be_marked(model):
    cases = _assign.draw_cases(model, 12, seed=1)
    assert len({(case.story, case.data) for case in cases}) == 12
    # nbgrader has one assignment for the class, so every case asks the same things.
    (names,) = {tuple(question.name for question in case.questions) for case in cases}
    assert 3 <= len(set(names)) == len(names) <= 5 and all(map(str.isidentifier, names))
    for case in cases:
        exec(case.data, given := {})
        assert not given.keys() & {*names, "homework_case"}
        for question in case.questions:
            answer, tolerance = _assign._marks(question)
            assert isinstance(answer, str) or answer.is_integer() or 0 < tolerance < 1e9

    def copied(theirs, mine):
        answer, tolerance = _assign._marks(mine)
        same = theirs.answer == answer
        return same if isinstance(answer, str) else abs(theirs.answer - answer) <= tolerance

    assert not any(all(map(copied, cases[0].questions, case.questions)) for case in cases[1:])


@pytest.mark.parametrize("form", [[], ["--nbgrader"]], ids=["plain", "nbgrader"])
@pytest.mark.parametrize("model", MODELS)
def test_a_student_s_copy_has_the_data_but_no_answer_and_no_seed(model, form, tmp_path):
    assert assign(tmp_path, "--seed", "48151623", *form, model=model, count=2) == 0
    copies = sorted(path for path in (tmp_path / "students").rglob("*") if path.is_file())
    for path, case in zip(copies, _assign.draw_cases(model, 2, 48151623), strict=True):
        nbformat.validate(notebook := nbformat.read(path, 4))
        text, names = path.read_text("utf-8"), {}
        assert case.data.strip() in notebook.cells[1].source
        for cell in notebook.cells:
            if cell.cell_type == "code" and not cell.metadata.get("nbgrader", {}).get("grade"):
                exec(cell.source, names)
        rows = [row for row in key(tmp_path, model) if row["case"] == names["homework_case"]]
        assert [row["question"] for row in rows] == [question.name for question in case.questions]
        for row in rows:
            assert names[row["question"]] is ... and row["seed"] not in text
            assert not re.fullmatch(r"[-\d.e]{7,}", row["answer"]) or row["answer"][:7] not in text


def test_the_key_holds_the_right_answers(tmp_path):
    assign(tmp_path)
    exec(nbformat.read(tmp_path / "students/taaf_case_002.ipynb", 4).cells[1].source, case := {})
    slow = import_module("reliagrowth_kit.taaf.textbook").smoothing(case["record"], case["weight"])
    row = next(x for x in key(tmp_path) if (x["case"], x["question"]) == ("case_002", "estimate"))
    assert float(row["answer"]) == pytest.approx(slow) and float(row["tolerance"]) > 0


def test_the_seed_is_random_and_the_key_s_makes_the_same_cases_again(tmp_path):
    first, second, again = (tmp_path / name for name in "abc")
    assert assign(first) == assign(second) == 0
    assert key(first)[0]["seed"] != key(second)[0]["seed"]
    assign(again, "--seed", key(first)[0]["seed"], count=5)
    assert contents(first / "students").items() < contents(again / "students").items()


@pytest.mark.parametrize("taken", ["taaf_key.csv", "students/taaf_case_003.ipynb", "students"])
def test_nothing_is_overwritten_or_left_half_written(taken, tmp_path, capsys):
    (tmp_path / taken).parent.mkdir(exist_ok=True)
    (tmp_path / taken).write_text("mine")
    before = contents(tmp_path)
    assert assign(tmp_path) == 2 and str(tmp_path) in capsys.readouterr().err
    assert contents(tmp_path) == before


def test_an_interrupt_leaves_nothing(tmp_path, monkeypatch):
    write = Path.write_text

    def interrupted(path, *given, **options):
        write(path, *given, **options)
        if "002" in path.name:
            raise KeyboardInterrupt

    monkeypatch.setattr(Path, "write_text", interrupted)
    assert assign(tmp_path / "new" / "week") == 130 and not contents(tmp_path)


@pytest.mark.parametrize(
    ("name", "options", "given"),
    [
        ("model", [], {"model": "tarf"}),
        ("count", [], {"count": 0}),
        ("count", [], {"count": 1001}),
        ("seed", ["--seed", "-1"], {}),
    ],
)
def test_bad_input_is_refused(name, options, given, tmp_path, capsys):
    assert assign(tmp_path, *options, **given) == 2
    assert f"{name} must be" in capsys.readouterr().err and not contents(tmp_path)


def test_nbgrader_marks_right_wrong_and_copied_work(tmp_path, monkeypatch):
    api = pytest.importorskip("nbgrader.api")
    monkeypatch.setenv("PATH", sysconfig.get_path("scripts"), prepend=os.pathsep)  # for alembic
    assign(tmp_path, "--nbgrader", "--seed", "7")

    def submit(student, case, slip=0.9):
        """Hand in a case, with each number some tolerances off."""
        notebook = nbformat.read(tmp_path / "students" / case / "taaf/taaf.ipynb", 4)
        rows = {row["question"]: row for row in key(tmp_path) if row["case"] == case}
        for cell in notebook.cells:
            if row := rows.get(cell.metadata.get("nbgrader", {}).get("grade_id")):
                answer, tolerance = row["answer"], float(row["tolerance"])
                value = float(answer) + slip * tolerance if tolerance else answer.upper()
                cell.source = f"{row['question']} = {value!r}"
        (folder := tmp_path / "submitted" / student / "taaf").mkdir(parents=True)
        nbformat.write(notebook, folder / "taaf.ipynb")

    submit("right", "case_002")
    submit("wrong", "case_003", slip=1.1)
    submit("case_001", "case_002")
    for command in "generate_assignment", "autograde":
        words = [sys.executable, "-m", "nbgrader", command, "taaf"]
        done = subprocess.run(words, cwd=tmp_path, capture_output=True, text=True, check=False)
        assert done.returncode == 0, done.stderr
    with api.Gradebook(f"sqlite:///{tmp_path / 'gradebook.db'}") as book:
        marks = {work.student.id: work.score for work in book.assignment_submissions("taaf")}
    # The one answer that is a word is right in the second, and may be right by luck in the third.
    assert (marks["right"], marks["wrong"]) == (5, 1) and marks["case_001"] <= 1
