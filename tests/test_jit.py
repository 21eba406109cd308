"""Compiled code is reused exactly when it is still right. Each run is a new process on a copy."""

import os
import pickle
import shutil
import subprocess
import sys
from pathlib import Path

import numba
import pytest

from reliagrowth_kit._serving import compile_ahead

PACKAGE = Path(__file__).resolve().parents[1] / "reliagrowth_kit"
MODEL = {
    "model/_solver/loop.py": """
from reliagrowth_kit._jit import jit
from reliagrowth_kit.model import constants
from reliagrowth_kit.model._solver.deep.steps import step

@jit()
def loop(x):
    return step(x) + constants.OFFSET
""",
    "model/_solver/deep/steps.py": """
from numba.extending import register_jitable
from reliagrowth_kit._table import TABLE

@register_jitable
def step(x):
    return 2 * x * TABLE[0]
""",
    "model/constants.py": "OFFSET = 100\n",
    "_table.py": "import numpy as np\nTABLE = np.array([1, 5])\n",
}
RUN = """
from reliagrowth_kit.model._solver.loop import loop
print(loop(3), "compiled" if loop.stats.cache_misses else "reused")
"""


@pytest.fixture
def kit(tmp_path):
    """A package with the kit's `_jit`, and one loop that draws on three other files."""
    folder = tmp_path / "reliagrowth_kit"
    for name, text in {"__init__.py": "", **MODEL}.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)
    shutil.copy(PACKAGE / "_jit.py", folder)
    return folder


def run(kit, code=RUN, **env):
    kept = {name: value for name, value in os.environ.items() if not name.startswith("NUMBA_")}
    env = {**kept, "PYTHONPATH": str(kit.parent), **env}
    command = [sys.executable, "-B", "-c", code]
    return subprocess.check_output(command, cwd=kit.parent, env=env, text=True).strip()


def edit(path, old, new):
    path.write_text(path.read_text().replace(old, new))


def test_an_edit_to_anything_compiled_takes_effect(kit):
    assert [run(kit), run(kit)] == ["106 compiled", "106 reused"]
    edit(kit / "model/_solver/deep/steps.py", "2 * x", "3 * x")
    assert run(kit) == "109 compiled"
    edit(kit / "model/constants.py", "100", "200")
    assert run(kit) == "209 compiled"
    edit(kit / "_table.py", "[1, 5]", "[2, 5]")
    assert run(kit) == "218 compiled"
    assert len(list(kit.rglob("*.nbi"))) == len(list(kit.rglob("*.nbc"))) == 1


@pytest.mark.parametrize("name", MODEL)
def test_the_launcher_sees_an_edit_at_any_depth(name, kit, monkeypatch):
    monkeypatch.setattr(compile_ahead, "_PACKAGE", kit)
    before = compile_ahead._fingerprint()
    os.utime(kit / name, (0, 0))
    assert compile_ahead._fingerprint() == before
    edit(kit / name, "\n", "\n\n")
    assert compile_ahead._fingerprint() != before


def test_an_upgrade_over_a_warm_cache_that_names_a_moved_module(kit):
    """Release 0.1.0 cached with numba's own files, whose indexes name the arguments' types."""
    loop = """
import numba
from reliagrowth_kit._jit import jit
from reliagrowth_kit.model.{home} import Ladder
@{decorator}
def top(ladder):
    return ladder.rungs + {extra}
"""
    code = "from reliagrowth_kit.model.plan import *; print(top(Ladder(3)))"
    model = kit / "model"
    (model / "_ladder.py").write_text(
        "import typing\nclass Ladder(typing.NamedTuple):\n    rungs: int\n"
    )
    old = loop.format(home="_ladder", decorator="numba.njit(cache=True)", extra=1)
    (model / "plan.py").write_text(old)
    assert run(kit, code) == "4"
    assert b"model._ladder" in next(model.rglob("plan.top*.nbi")).read_bytes()

    (model / "_ladder.py").rename(model / "_solver" / "ladder.py")
    (model / "plan.py").write_text(loop.format(home="_solver.ladder", decorator="jit()", extra=2))
    assert run(kit, code) == "5"


def test_a_damaged_cache_is_replaced(kit):
    run(kit)
    (index,) = kit.rglob("*.nbi")
    index.write_bytes(pickle.dumps(numba.__version__) + b"cgone_module\nLadder\n.")
    assert [run(kit), run(kit)] == ["106 compiled", "106 reused"]


def test_a_user_who_caches_elsewhere_reuses_what_came_with_the_install(kit, tmp_path):
    run(kit)
    assert run(kit, NUMBA_CACHE_DIR=str(tmp_path / "home")) == "106 reused"
    assert not list((tmp_path / "home").rglob("*.nb?"))
