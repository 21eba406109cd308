"""Imports run one way: mathematics, then plots, then the dashboard."""

import ast
import graphlib
import subprocess
import sys
from pathlib import Path

import pytest

from reliagrowth_kit import _catalog

MODELS = list(_catalog.models())


def loaded_by(module):
    code = f"import sys, {module}; print(*sys.modules)"
    return set(subprocess.check_output([sys.executable, "-c", code], text=True).split())


def test_the_package_loads_no_model():
    assert not loaded_by("reliagrowth_kit") & {"numpy", *(f"reliagrowth_kit.{m}" for m in MODELS)}


@pytest.mark.parametrize("model", MODELS)
def test_a_model_loads_no_drawing_and_a_page_no_other_model(model):
    others = {f"reliagrowth_kit.{other}" for other in MODELS if other != model}
    assert not loaded_by(f"reliagrowth_kit.{model}") & {"matplotlib", "ipywidgets"}
    assert not loaded_by(f"reliagrowth_kit.{model}.dashboard") & {"matplotlib.pyplot", *others}


def test_no_import_circle():
    """Imports inside functions count, and so do those made for type checking."""
    package = Path(_catalog.__file__).parent
    files = {
        ".".join(path.relative_to(package.parent).with_suffix("").parts).removesuffix(
            ".__init__"
        ): path
        for path in package.rglob("*.py")
    }
    graph = {}
    for module, path in files.items():
        graph[module] = set()
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.module in files:
                named = (f"{node.module}.{alias.name}" for alias in node.names)
                graph[module] |= {name if name in files else node.module for name in named}
    assert set(graphlib.TopologicalSorter(graph).static_order()) == files.keys()
