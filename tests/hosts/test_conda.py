"""`environment.yml`, which gets the newest Python that conda-forge has the dependencies for."""

from reliagrowth_kit import _catalog
from tests.browser import driver, visits
from tests.hosts.building import activated, checkout, program, run


def test_the_environment_solves_verifies_and_serves(tmp_path, tab):
    micromamba, prefix = program("micromamba"), tmp_path / "env"
    shell = {"cwd": checkout(tmp_path), "env": activated(prefix)}
    run(micromamba, "create", "-y", "-p", prefix, "-f", "environment.yml", **shell, tries=3)
    print(run("python", "--version", **shell))
    report = run("reliagrowth", "verify", "--brief", **shell)
    assert "agrees" in report and "MISMATCH" not in report

    port = driver.free_port()
    command = [prefix / "bin/reliagrowth", "--no-browser", f"--port={port}"]
    with driver.launch(command, port, **shell) as server:
        for notebook in _catalog.models().values():
            tab.goto(server.url(notebook))
            visits.see_it_work(tab)
        assert all(map(server.is_forked, server.kernels()))
