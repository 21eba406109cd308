"""What the checks of real hosts share: a clean checkout, and commands run as a user runs them."""

import os
import shutil
import subprocess

import pytest

from tests.browser import driver

# With any of these set, a host would borrow from the environment that runs the tests.
_OURS = ("PYTHONPATH", "VIRTUAL_ENV", "NUMBA_", "RELIAGROWTH_", "JUPYTER")


def program(name):
    """Return a program's path. Without it the check fails in CI, and skips elsewhere."""
    if not (path := shutil.which(name)):
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"this check needs {name} on PATH")
    return path


def checkout(folder):
    """Copy the repository, with nothing compiled."""
    made = shutil.ignore_patterns(".*", "__pycache__", "build", "dist")
    return shutil.copytree(driver.ROOT, folder / "checkout", ignore=made)


def activated(prefix):
    """Return the variables of a shell in that environment. None marks one that is unset."""
    path = f"{prefix / 'bin'}{os.pathsep}{os.environ['PATH']}"
    return {**{name: None for name in os.environ if name.startswith(_OURS)}, "PATH": path}


def run(*command, cwd, env, tries=1):
    """Run a command to success and return what it printed. A download deserves more tries."""
    for _ in range(tries):
        done = subprocess.run(
            command,
            cwd=cwd,
            env=driver.environment(env),
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            errors="replace",
            timeout=1500,
        )
        if done.returncode == 0:
            return done.stdout
    pytest.fail(f"{command} ended with {done.returncode}:\n{done.stdout[-5000:]}", pytrace=False)


def compiled(folder):
    """Return the compiled loops under a folder, with the times they were written."""
    return {path: path.stat().st_mtime_ns for path in folder.rglob("*.nb[ic]")}
