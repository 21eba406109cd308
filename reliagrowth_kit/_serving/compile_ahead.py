"""Fill the caches that a first visitor would wait for: numba's, matplotlib's and Python's.

Run as a module, it fills them at once, as an image build needs.
"""

import atexit
import compileall
import hashlib
import importlib
import importlib.metadata
import os
import platform
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import platformdirs

from reliagrowth_kit import InputError, __version__, _catalog

_PACKAGE = Path(__file__).resolve().parents[1]
_SHARED = _PACKAGE / "__pycache__"  # every user of an install reads the code compiled into it


def ensure() -> bool:
    """Compile, unless that was done for this code on this machine. Return whether it is done."""
    stamp = choose_cache() / f"compiled-{_fingerprint()}"
    if stamp.exists() or (_SHARED / stamp.name).exists():
        return True
    print("Compiling the models for this machine. This takes a minute or so, and only once.")
    # In a process of its own, so that the server does not carry numba and matplotlib for ever.
    command = [sys.executable, "-m", "reliagrowth_kit._serving.compile_ahead"]
    # Started anywhere else, it could find and compile another copy, such as the one installed from.
    here = _PACKAGE.parent
    done = subprocess.run(command, cwd=here, capture_output=True, text=True, errors="replace")
    if done.returncode == 0:
        stamp.touch()
    else:
        cause = done.stderr.strip().rpartition("\n")[2] or f"exit status {done.returncode}"
        print(f"Compiling failed, so pages may open slowly or fail: {cause}", file=sys.stderr)
    return done.returncode == 0


def ensure_shared() -> None:
    """Compile into the install itself."""
    os.environ.pop("NUMBA_CACHE_DIR", None)
    if not _writable(_SHARED):
        raise InputError(f"Cannot write in {_PACKAGE}. Run this as the owner of the environment.")
    if not ensure():
        raise InputError("The models were not compiled, so each student would wait for that.")


def choose_cache() -> Path:
    """Return a writable folder for compiled code; if it is not numba's own, point numba there."""
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        chosen = os.environ["NUMBA_CACHE_DIR"] = os.path.abspath(chosen)  # kernels start elsewhere
    if _writable(folder := Path(chosen) if chosen else _SHARED):
        return folder
    if not _writable(folder := platformdirs.user_cache_path("reliagrowth_kit", appauthor=False)):
        # With no home to write in, each kernel would also rebuild the font cache.
        folder = Path(tempfile.mkdtemp(prefix="reliagrowth-"))
        atexit.register(shutil.rmtree, folder, ignore_errors=True)
        for variable in ("MPLCONFIGDIR", "IPYTHONDIR"):
            os.environ.setdefault(variable, str(folder))
    os.environ["NUMBA_CACHE_DIR"] = str(folder)
    return folder


def _writable(folder: Path) -> bool:
    probe = folder / f"probe-{os.getpid()}"
    try:
        folder.mkdir(parents=True, exist_ok=True)
        probe.touch()
        probe.unlink()
    except OSError:
        return False
    return True


def _fingerprint() -> str:
    """Digest whatever makes the caches stale when it changes."""
    from llvmlite.binding import get_host_cpu_name

    facts: list[object] = [__version__, _PACKAGE, sys.version, platform.machine()]
    facts.append(os.environ.get("NUMBA_CPU_NAME") or get_host_cpu_name())
    facts += [importlib.metadata.version(name) for name in ("numba", "matplotlib")]
    # A loop takes helpers and constants from anywhere in its model, and from the package's root.
    sources = {path.relative_to(_PACKAGE): path.read_bytes() for path in _PACKAGE.rglob("*.py")}
    compiled = {path.parts[0] for path, text in sources.items() if b"_jit" in text} - {"_serving"}
    for path, text in sorted(sources.items()):
        if path.parts[0] in compiled or len(path.parts) == 1:
            facts.append((path, hashlib.sha256(text).digest()))
    return hashlib.sha256(repr(facts).encode()).hexdigest()[:16]


def _compile() -> None:
    compileall.compile_dir(_PACKAGE, quiet=2)
    # Importing the first builds the font cache; the rest may have been installed without bytecode.
    for name in ("matplotlib.font_manager", "matplotlib.figure", "ipykernel.kernelapp", "pandas"):
        importlib.import_module(name)
    failure = None
    for name in _catalog.models():
        try:
            model = importlib.import_module(f"reliagrowth_kit.{name}")
            if hasattr(model, "_warm_up"):
                model._warm_up()
        except Exception as error:  # the other models are still worth compiling
            failure = error
    if failure:
        raise failure


if __name__ == "__main__":
    _compile()
