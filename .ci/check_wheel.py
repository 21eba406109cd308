"""Build the wheel, install it in a clean environment far from the checkout, and use it."""

import os
import subprocess
import sys
import tempfile
import venv
import zipfile
from pathlib import Path

from reliagrowth_kit import _catalog
from tests.browser import driver, visits


def build(folder):
    """Build the source archive, and from that the wheel, which must lack no tracked file."""
    command = [sys.executable, "-m", "build", "--outdir", folder, driver.ROOT]
    subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
    (wheel,) = folder.glob("*.whl")
    listing = ["git", "ls-files", "reliagrowth_kit", "notebooks"]
    tracked = subprocess.check_output(listing, cwd=driver.ROOT, text=True).splitlines()
    wanted = {"reliagrowth_kit/" + name.removeprefix("reliagrowth_kit/") for name in tracked}
    with zipfile.ZipFile(wheel) as archive:
        missing = wanted - set(archive.namelist())
    assert not missing, f"The wheel lacks {sorted(missing)}"
    print(f"The wheel holds all {len(wanted)} files.")
    return wheel


def install(wheel, folder):
    venv.create(folder, with_pip=True)
    scripts = folder / ("Scripts" if os.name == "nt" else "bin")
    pip = [scripts / "python", "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
    subprocess.run([*pip, wheel], check=True)
    return scripts / "reliagrowth"


def check_dashboards(command, folder, context):
    port = driver.free_port()
    with driver.launch([command, "--no-browser", f"--port={port}"], port, cwd=folder) as server:
        tab = context.new_page()
        tab.goto(server.root)
        for notebook in _catalog.models().values():
            tab.locator(f'a[href$="{notebook}"]').first.wait_for()
        for notebook in _catalog.models().values():
            tab.goto(server.url(notebook))
            visits.see_it_work(tab)
            print(f"{notebook} shows its figure.")
        driver.close(tab)


def check_lab(command, folder, context):
    port = driver.free_port()
    lab = [command, "lab", "my lessons", "--no-browser", f"--port={port}"]
    with driver.launch(lab, port, cwd=folder, env={"JUPYTER_TOKEN": "wheel"}) as server:
        tab = context.new_page()
        tab.goto(f"{server.root}lab/tree/index.ipynb?token=wheel")
        tab.locator(".jp-Notebook h1").first.wait_for()
        notebooks = list(_catalog.models().values())
        assert all((folder / "my lessons" / notebook).is_file() for notebook in notebooks)
        tab = context.new_page()
        tab.goto(server.url(notebooks[0]))
        visits.see_it_work(tab)
        print("JupyterLab opens the copies, as lessons and as dashboards.")


def main():
    os.environ.pop("PYTHONPATH", None)  # or the installed command would run the checkout
    with tempfile.TemporaryDirectory(prefix="wheel check ") as name:
        folder = Path(name)
        command = install(build(folder / "dist"), folder / "clean env")
        with driver.browser() as context:
            check_dashboards(command, folder, context)
            check_lab(command, folder, context)
        report = subprocess.run([command, "verify"], cwd=folder, capture_output=True, text=True)
        assert report.returncode == 0, report.stdout + report.stderr
        print(report.stdout.splitlines()[-1])


if __name__ == "__main__":
    main()
