"""The command line, short of a browser. tests/browser/test_serving.py goes on from there."""

import os
import signal
import socket
import subprocess
import sys
import urllib.error
import urllib.request
import webbrowser
from pathlib import Path
from unittest import mock

import pandas as pd
import pytest
from traitlets.config import PyFileConfigLoader

from reliagrowth_kit import __version__, _catalog
from reliagrowth_kit._published import Comparison
from reliagrowth_kit._serving import address, choices, compile_ahead, dashboards, lab
from reliagrowth_kit.cli import main
from reliagrowth_kit.cost_benefit import published
from tests.browser import driver

LESSON = "4_cost_benefit.ipynb"
DIRECT = urllib.request.build_opener(urllib.request.ProxyHandler({}))


@pytest.fixture(autouse=True)
def _own_environment():
    """The command passes its choices on through the environment."""
    with mock.patch.dict(os.environ):
        for name in (choices.KERNELS, choices.MAX_PAGES):
            os.environ.pop(name, None)
        yield


@pytest.fixture
def hub_settings(monkeypatch, tmp_path, compilations):
    """The file that `reliagrowth hub` writes, in an environment of its own."""
    monkeypatch.setattr(sys, "prefix", str(tmp_path))
    monkeypatch.setattr(os, "umask", lambda _: 0o022)
    return tmp_path / "etc/jupyter/jupyter_server_config.py"


@pytest.fixture
def served(monkeypatch):
    """What the command would have served, in place of a server."""
    calls = []
    monkeypatch.setattr(compile_ahead, "ensure", lambda: None)
    for module in (dashboards, lab):
        monkeypatch.setattr(module, "serve", lambda *args, **kw: calls.append((*args, kw)))
    return calls


@pytest.fixture
def busy_port():
    with socket.create_server((address.LOOPBACK, 0)) as listener:
        yield listener.getsockname()[1]


@pytest.fixture
def compilations(monkeypatch, tmp_path):
    """An empty cache, and a list of the compiler's runs, which end with the status in `[0]`."""
    runs = [0]

    def run(command, **_):
        runs.append(command)
        return subprocess.CompletedProcess(command, runs[0], "", "Traceback\nOSError: disk full\n")

    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    monkeypatch.setattr(compile_ahead, "_SHARED", tmp_path / "install")
    monkeypatch.setattr(subprocess, "run", run)
    monkeypatch.setattr(dashboards, "serve", lambda *_, **__: None)
    return runs


def test_the_module_is_the_command():
    command = [sys.executable, "-m", "reliagrowth_kit", "--version"]
    shown = subprocess.check_output(command, cwd=driver.ROOT, text=True)
    assert shown.split() == ["reliagrowth_kit", __version__]


def test_by_default_the_lessons_are_served_to_this_machine_only(served, capsys):
    assert main(["--port=0"]) == 0
    ((folder, ip, port, options),) = served
    assert (folder / LESSON).is_file()
    assert (ip, options) == ("127.0.0.1", {"open_browser": True}) and port > 0
    assert capsys.readouterr().err == ""


@pytest.mark.parametrize("command", [[], ["lab"]])
def test_a_busy_port_that_was_asked_for_is_refused(
    command, served, busy_port, capsys, monkeypatch, tmp_path
):
    monkeypatch.chdir(tmp_path)
    assert main([*command, f"--port={busy_port}"]) == 2
    message = capsys.readouterr().err
    assert f"Port {busy_port} is busy" in message and "--port" in message
    assert not served and not list(tmp_path.iterdir())


def test_a_busy_default_port_gives_way_to_the_next(served, busy_port, capsys, monkeypatch):
    monkeypatch.setattr(dashboards, "DEFAULT_PORT", busy_port)
    assert main([]) == 0
    port = served[0][2]
    assert port > busy_port
    assert f"Port {busy_port} is busy, so this server takes {port}." in capsys.readouterr().out


@pytest.mark.parametrize("port", ["-1", "65536", "http", "80.5"])
def test_an_impossible_port_is_refused(port, capsys):
    with pytest.raises(SystemExit, match="2"):
        main([f"--port={port}"])
    assert "from 0 to 65535" in capsys.readouterr().err


def test_opening_to_the_network_is_warned_of(served, capsys, monkeypatch):
    monkeypatch.setattr(address, "choose_port", lambda *_: 8866)
    assert main(["--ip=0.0.0.0"]) == 0
    assert "Whoever reaches it starts kernels" in capsys.readouterr().err


def test_a_missing_folder_is_named(served, capsys, tmp_path):
    assert main([f"--folder={tmp_path / 'nowhere'}"]) == 2
    assert "nowhere" in capsys.readouterr().err


@pytest.mark.parametrize("found", [True, False])
def test_a_missing_browser_gets_a_helpful_line(found, monkeypatch, capsys):
    monkeypatch.setattr(webbrowser, "open", lambda *_, **__: found)
    address.open_in_browser("http://127.0.0.1:8866/").join()
    assert ("Paste the address above" in capsys.readouterr().out) != found


def test_only_the_first_start_compiles_and_says_so(compilations, capsys):
    main(["--port=0"])
    assert "Compiling" in capsys.readouterr().out
    main(["--port=0"])
    assert "Compiling" not in capsys.readouterr().out
    assert len(compilations[1:]) == 1


def test_another_processor_compiles_again(compilations, monkeypatch):
    for name in ("generic", "znver3", "generic"):
        monkeypatch.setenv("NUMBA_CPU_NAME", name)
        compile_ahead.ensure()
    assert len(compilations[1:]) == 2


def test_failed_compiling_is_reported_and_tried_again(compilations, capsys):
    compilations[0] = 1
    for _ in range(2):
        assert main(["--port=0"]) == 0
        assert "OSError: disk full" in capsys.readouterr().err


def test_a_read_only_install_compiles_into_the_users_cache(compilations, monkeypatch, tmp_path):
    (tmp_path / "file").touch()  # not even root can make a folder inside a file
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "file" / "cache"))
    monkeypatch.setattr("platformdirs.user_cache_path", lambda *_, **__: tmp_path / "home")
    compile_ahead.ensure()
    assert Path(os.environ["NUMBA_CACHE_DIR"]) == tmp_path / "home"
    assert len(list((tmp_path / "home").glob("compiled-*"))) == 1


def test_the_choices_reach_the_server_from_either_side_of_lab(served, tmp_path):
    assert (choices.kernels(), choices.max_pages()) == ("warm", 60)
    assert main(["--max-pages=7", "lab", str(tmp_path), "--kernels=ordinary", "--port=0"]) == 0
    assert (choices.kernels(), choices.max_pages()) == ("ordinary", 7)


@pytest.mark.parametrize(
    ("name", "value"), [(choices.KERNELS, "hot"), *((choices.MAX_PAGES, x) for x in ("0", "1.5"))]
)
def test_a_wrong_choice_in_the_environment_is_named_at_the_start(name, value, served, capsys):
    os.environ[name] = value
    assert main(["--port=0"]) == 2 and not served
    assert f"{name} must be" in capsys.readouterr().err


def test_hub_keeps_the_administrators_settings_and_can_be_run_again(hub_settings, compilations):
    hub_settings.parent.mkdir(parents=True)
    hub_settings.write_text("c.ServerApp.tornado_settings = {'headers': {}}")
    assert main(["hub", "--max-pages=9"]) == 0
    hub_settings.write_text(hub_settings.read_text() + "c.ServerApp.allow_root = True\n")
    assert main(["hub", "--max-pages=4"]) == 0
    written = hub_settings.read_text()
    assert main(["hub", "--max-pages=4"]) == 0
    assert hub_settings.read_text() == written and written.count("configure(") == 1
    assert len(compilations[1:]) == 1

    del os.environ[choices.MAX_PAGES]
    config = PyFileConfigLoader(str(hub_settings)).load_config()
    assert set(config.ServerApp.tornado_settings) == {"headers", "websocket_max_message_size"}
    assert config.ServerApp.allow_root is True and choices.max_pages() == 4
    assert config.VoilaConfiguration.template == "reliagrowth"


def test_a_user_does_not_compile_what_the_administrator_did(hub_settings, compilations, tmp_path):
    assert main(["hub"]) == 0
    os.environ["NUMBA_CACHE_DIR"] = str(tmp_path / "home")
    assert main(["--port=0"]) == 0 and len(compilations[1:]) == 1


def test_hub_says_who_can_run_it(hub_settings, tmp_path, capsys):
    (tmp_path / "etc").touch()
    assert main(["hub"]) == 2
    assert "as the owner of the environment" in capsys.readouterr().err


def test_hub_fails_if_the_models_do_not_compile(hub_settings, compilations):
    compilations[0] = 1
    assert main(["hub"]) == 2


def test_the_real_server_says_where_it_is_and_keeps_to_its_own_name():
    with driver.serve(env={choices.KERNELS: "lazy"}) as server:
        assert f"The dashboards are at {server.root}" in server.log()
        request = urllib.request.Request(server.url(LESSON), headers={"Host": "other.invalid"})
        with pytest.raises(urllib.error.HTTPError, match="403") as refusal:
            DIRECT.open(request)
        refusal.value.close()
        assert server.kernel_count() == 0


@pytest.mark.skipif(os.name == "nt", reason="Windows cannot send Ctrl-C to one process")
@pytest.mark.parametrize("command", [[], ["lab"]])
def test_ctrl_c_stops_the_server_and_its_kernels(command, tmp_path):
    port = driver.free_port()
    line = [sys.executable, "-m", "reliagrowth_kit", "--no-browser", f"--port={port}"]
    line += ["--kernels=lazy"]
    line += [*command, tmp_path] if command else []
    with driver.launch(line, port, env={"JUPYTER_TOKEN": "test"}) as server:
        with DIRECT.open(server.url("index.ipynb?token=test")) as page:
            page.read()
        (kernel,) = server.kernels()
        server.process.send_signal(signal.SIGINT)
        assert server.process.wait(120) == 0
        driver.wait_until(lambda: driver.has_ended(kernel), "the kernel to end")
        assert server.log().splitlines()[-1] == "Stopped."


def test_lab_copies_every_lesson(served, tmp_path):
    folder = tmp_path / "my course" / "week 1"
    assert main(["lab", str(folder), "--port=0", "--no-browser"]) == 0
    for pattern in ("*.ipynb", "figures/*.svg"):
        copies, originals = (
            {path.name: path.read_bytes() for path in place.glob(pattern)}
            for place in (folder, driver.ROOT / "notebooks")
        )
        assert copies == originals != {}
    assert (served[0][0], served[0][3]) == (folder.resolve(), {"open_browser": False})


def test_lab_never_overwrites_an_edit(served, tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)
    copy = tmp_path / "reliagrowth-notebooks" / LESSON
    main(["lab", "--port=0"])
    assert "Kept" not in capsys.readouterr().out
    copy.write_text("my work")
    main(["lab", "--port=0"])
    assert copy.read_text() == "my work"
    assert f"Kept your version of {LESSON}." in capsys.readouterr().out

    mine = copy.rename(copy.with_name("mine.ipynb"))
    main(["lab", "--port=0"])
    assert copy.read_bytes() == (_catalog.notebook_folder() / LESSON).read_bytes()
    assert mine.read_text() == "my work"


def test_lab_refuses_a_folder_that_it_cannot_make(served, tmp_path, capsys):
    (tmp_path / "file").touch()
    assert main(["lab", str(tmp_path / "file"), "--port=0"]) == 2
    assert "Name another folder" in capsys.readouterr().err and not served


def test_verify_passes_on_the_printed_tables(capsys):
    assert main(["verify"]) == 0
    shown = capsys.readouterr().out
    verdicts = shown.rpartition("=" * 20)[2].splitlines()
    agreeing = {line.split()[1].rstrip(":") for line in verdicts if line.startswith("agrees")}
    assert agreeing == {path.parent.name for path in driver.ROOT.glob("*/*/published.py")}
    unjudged = [line for line in verdicts if line.startswith("no verdict")]
    assert len(unjudged) == 3 and all("taaf" in line for line in unjudged)
    assert "770.31" in shown and "Errata:" in shown and "e+0" not in shown


def test_verify_fails_on_a_figure_that_is_no_listed_erratum(monkeypatch, capsys):
    def misprinted(path, read=pd.read_csv):
        table = read(path)
        table.loc[2, table.filter(like="hours").columns] += 5
        return table

    monkeypatch.setattr(pd, "read_csv", misprinted)
    assert main(["verify", "cost_benefit", "tracking"]) == 1
    shown = capsys.readouterr().out
    assert "MISMATCH    cost_benefit" in shown and "agrees      tracking" in shown


@pytest.mark.parametrize("brief", [[], ["--brief"]])
def test_a_table_without_a_verdict_fails_nothing(brief, monkeypatch, capsys):
    table = pd.DataFrame({"printed": [123.25], "kit": [456.5]})
    partial = Comparison("Table 9", table, None, "In part.", ("A slip.",))
    monkeypatch.setattr(published, "compare", lambda: [partial])
    assert main(["verify", "cost_benefit", *brief]) == 0
    shown = capsys.readouterr().out
    assert "[no verdict] In part." in shown and "- A slip." in shown
    assert ("123.25 456.5" in shown) != bool(brief)


def test_verify_names_the_models_when_given_another(capsys):
    assert main(["verify", "duane"]) == 2
    message = capsys.readouterr().err
    assert "'duane'" in message and "redesign" in message
