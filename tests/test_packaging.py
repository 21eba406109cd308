"""The files that install the kit must tell one story."""

import ast
import os
import re
import subprocess
import sys
import tomllib
from importlib.metadata import packages_distributions
from pathlib import Path

import pytest
import yaml
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

ROOT = Path(__file__).resolve().parents[1]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
REQUIRED = {(need := Requirement(text)).name: need.specifier for text in PROJECT["dependencies"]}
SCRIPTS = [".ci/run", "binder/postBuild", "binder/start"]


def read(name):
    return (ROOT / name).read_text(encoding="utf-8")


def conda_packages(name):
    entries = yaml.safe_load(read(name))["dependencies"]
    entries += [need for e in entries if isinstance(e, dict) for need in e["pip"] if need[0] != "-"]
    needs = [Requirement(re.sub(r"(?<=\w)=(?=\d)", "==", e)) for e in entries if isinstance(e, str)]
    return {need.name.removesuffix("-base"): need.specifier for need in needs}


@pytest.mark.parametrize("name", ["environment.yml", "binder/environment.yml"])
def test_an_environment_file_has_the_dependencies_of_pyproject(name):
    packages = conda_packages(name)
    del packages["python"], packages["pip"]
    assert packages == REQUIRED


def test_every_file_asks_for_the_same_python():
    oldest = PROJECT["requires-python"]
    assert conda_packages("environment.yml")["python"] == oldest
    assert f"OLDEST = ({oldest.removeprefix('>=').replace('.', ', ')})" in read("run.py")
    (pin,) = conda_packages("binder/environment.yml")["python"]
    assert pin.operator == "=="
    assert pin.version in Requirement(f"python{oldest}").specifier


def test_the_package_imports_only_what_it_declares():
    imported = set()
    for path in (ROOT / "reliagrowth_kit").rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.Import):
                imported |= {alias.name.partition(".")[0] for alias in node.names}
            elif isinstance(node, ast.ImportFrom) and not node.level:
                imported.add(node.module.partition(".")[0])
    imported -= {"reliagrowth_kit", *sys.stdlib_module_names}
    # These are parts of Jupyter, matplotlib and numba, which choose their versions.
    parts = {"IPython", "jupyter_client", "jupyter_server", "tornado", "traitlets", "zmq"}
    parts |= {"contourpy", "cycler", "jinja2", "jupyter_core", "llvmlite", "nbformat"}
    owners = packages_distributions()
    assert {canonicalize_name(owners[name][0]) for name in imported - parts} <= set(REQUIRED)


@pytest.mark.parametrize("name", SCRIPTS)
def test_a_script_can_be_run(name):
    assert (ROOT / name).read_bytes().startswith(b"#!/usr/bin/env bash\n")
    assert os.access(ROOT / name, os.X_OK)


def test_binder_runs_the_code_that_it_compiled():
    built, started = (
        re.findall(r"^export NUMBA_CPU_NAME=(.+)", read(f"binder/{name}"), re.MULTILINE)
        for name in ("postBuild", "start")
    )
    assert built == started == ["generic"]


def test_run_py_explains_itself_without_installing(tmp_path):
    (tmp_path / "run.py").write_text(read("run.py"), encoding="utf-8")
    shown = subprocess.check_output([sys.executable, tmp_path / "run.py", "--help"], text=True)
    assert "python run.py test" in shown
    assert [path.name for path in tmp_path.iterdir()] == ["run.py"]
