"""Set up the kit in .venv beside this file, and run it. Needs only Python 3.11 or newer.

python run.py [options]            serve the dashboards
python run.py lab [FOLDER]         open editable lessons in JupyterLab
python run.py verify               recompute the papers' tables
python run.py test [pytest args]   run the tests
"""

# Written so that an old Python can read it as far as the version check.
import hashlib
import os
import signal
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
PYTHON = str(VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python"))
OLDEST = (3, 11)


def works(*command: str) -> bool:
    try:
        return not subprocess.call(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    except OSError:
        return False


def step(doing: str, advice: str, *command: str) -> None:
    print(f"{doing} ...", flush=True)
    if subprocess.call(command, cwd=ROOT):
        sys.exit(f"run.py: that step failed. {advice}")


def install(with_tests: bool) -> None:
    """Create the environment and install into it, unless it is up to date."""
    # An environment does not survive a move, so the folder is part of what was installed.
    digest = hashlib.sha256(os.fsencode(ROOT) + (ROOT / "pyproject.toml").read_bytes()).hexdigest()
    stamp = VENV / "installed.txt"
    installed = stamp.read_text().split() if stamp.is_file() and os.path.exists(PYTHON) else []
    if digest in installed and ("test" in installed or not with_tests):
        return
    if not works(PYTHON, "-m", "pip", "--version"):
        step(
            "Creating a virtual environment in .venv",
            "This folder must be writable, and Debian and Ubuntu need the python3-venv package.",
            *(sys.executable, "-m", "venv", str(VENV)),
        )
    step(
        f"Installing the kit{' and its test tools' if with_tests else ''} (a few minutes, once)",
        "See pip's message above, and check the network. To start afresh, delete .venv.",
        *(PYTHON, "-m", "pip", "install", "--quiet", "--disable-pip-version-check"),
        # Some systems have no wheel of the newest llvmlite, and cannot build one.
        *("--prefer-binary", "--editable", ".[test]" if with_tests else "."),
    )
    stamp.write_text(f"{digest} test" if with_tests else digest)


def hand_over(*arguments: str) -> int:
    """Let the environment's Python take this one's place, Ctrl-C and exit status included."""
    if os.name != "nt":
        os.execv(PYTHON, [PYTHON, *arguments])
    child = subprocess.Popen([PYTHON, *arguments])
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    return child.wait()


def main(arguments: "list[str]") -> int:
    if sys.version_info < OLDEST:
        sys.exit(f"run.py needs Python 3.11 or newer, and this is {sys.version.split()[0]}.")
    if arguments in (["-h"], ["--help"]):
        print(__doc__, "The options are in docs/installing.md.", sep="\n")
        return 0
    testing = arguments[:1] == ["test"]
    install(with_tests=testing)
    if not testing:
        return hand_over("-m", "reliagrowth_kit", *arguments)
    os.chdir(ROOT)
    # Compiled once here, not once in every process that the tests start.
    compile_ahead = "from reliagrowth_kit._serving.compile_ahead import ensure; ensure()"
    subprocess.call([PYTHON, "-c", compile_ahead])
    # A notebook's cells share a kernel, so each file stays with one worker.
    workers = ["-n", "auto", "--maxprocesses", "2", "--dist", "loadfile"]
    return hand_over("-m", "pytest", *workers, *arguments[1:])


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit("\nStopped. The same command carries on from here.")
