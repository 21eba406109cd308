"""Binder's build and start, step by step as repo2docker takes them, but with no Docker."""

import platform
import re
import sys

from tests.browser import driver, visits
from tests.hosts.building import activated, checkout, compiled, program, run

REPO2DOCKER = "jupyter-repo2docker==2026.4.0"  # it holds the lock of Binder's base environment
# Not every mirror of conda-forge has these builds, so the same versions come from PyPI.
FROM_PYPI = r".*/(alembic|jupyter-offlinenotebook)-([\d.]+)-.*\n"


def create_base_environment(micromamba, prefix, shell):
    tool, install = prefix.with_name("repo2docker"), ["-m", "pip", "install", "--no-deps"]
    run(sys.executable, *install, "--target", tool, REPO2DOCKER, **shell, tries=3)
    python = re.search(r"python=([\d.]+)", (driver.ROOT / "binder/environment.yml").read_text())[1]
    machine = platform.machine().replace("x86_64", "64")
    lock = tool / f"repo2docker/buildpacks/conda/environment.py-{python}-linux-{machine}.lock"
    locked = lock.read_text()
    lock.write_text(re.sub(FROM_PYPI, "", locked))
    run(micromamba, "create", "-y", "-p", prefix, "--file", lock, **shell, tries=3)
    run("python", *install, *map("==".join, re.findall(FROM_PYPI, locked)), **shell, tries=3)
    (prefix / "conda-meta/history").write_text("\n")


def test_the_image_builds_and_its_pages_work_under_a_prefix(tmp_path, tab):
    micromamba, prefix, home = program("micromamba"), tmp_path / "env", checkout(tmp_path)
    shell = {"cwd": home, "env": activated(prefix)}
    create_base_environment(micromamba, prefix, shell)
    update = ["env", "update", "-y", "-p", prefix, "--file", "binder/environment.yml"]
    run(micromamba, *update, **shell, tries=3)
    run("binder/postBuild", **shell, tries=2)
    run("python", "-m", "pip", "check", **shell)
    built = compiled(home)
    assert built

    port, under = driver.free_port(), driver.BINDER_PREFIX
    command = [home / "binder/start", "jupyter-lab", "--no-browser", "--allow-root"]
    command += ["--ip=127.0.0.1", f"--port={port}", f"--ServerApp.base_url={under}"]
    binder = {
        "JUPYTER_TOKEN": "binder",
        "JUPYTERHUB_SERVICE_PREFIX": under,
        "BINDER_LAUNCH_HOST": "https://binder.invalid/",
        "BINDER_REQUEST": "v2/gh/owner/repository/main",
    }
    with driver.launch(command, port, under, env=shell["env"] | binder, cwd=home) as server:
        server.token, addresses = "binder", visits.watch(tab)
        tab.goto(server.url("notebooks/1_redesign.ipynb"))
        visits.see_it_work(tab)
        tab.goto(server.url(f"notebooks/{visits.LESSON}"))
        visits.move_a_slider(tab)
        own, launching = visits.share_links(tab)
        assert own.startswith(f"{server.pages}notebooks/{visits.LESSON}?")
        assert launching.startswith("https://binder.invalid/v2/gh/owner/repository/main?urlpath=")
        assert visits.outside(addresses, server) == []
        assert all(map(server.is_forked, server.kernels()))
    assert compiled(home) == built
