"""Addresses on each host, and the inner parts of Voila, Jupyter and openpyxl that the kit leans on.

If a new release moves one of those parts, the test that names it fails.
"""

import asyncio
import inspect
import io
import os
import zipfile
from pathlib import Path
from types import SimpleNamespace
from unittest import mock

import jinja2
import openpyxl
import pytest
import voila.handler
from jupyter_client.provisioning import KernelProvisionerFactory
from jupyter_server.services.contents.filemanager import FileContentsManager
from jupyter_server.services.kernels.kernelmanager import AsyncMappingKernelManager
from traitlets.config import Config
from voila.app import Voila
from voila.configuration import VoilaConfiguration
from voila.notebook_renderer import NotebookRenderer
from voila.paths import collect_static_paths, collect_template_paths

from reliagrowth_kit import _catalog
from reliagrowth_kit._serving import choices, kernels, settings
from reliagrowth_kit.ui import links

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning")

LESSON = "4_cost_benefit.ipynb"
PAGE = {"VOILA_REQUEST_URL": f"https://hub.test/a/user/x/voila/render/week%201/{LESSON}?token=t"}
HUB = {"JUPYTERHUB_SERVICE_PREFIX": "/a/user/x/", "JUPYTERHUB_BASE_URL": "/a/"}


@pytest.fixture(autouse=True)
def _own_environment():
    with mock.patch.dict(os.environ, {choices.KERNELS: "ordinary"}):
        yield


@pytest.fixture
def render(tmp_path):
    """Return a function that gives the renderer of a notebook, for a user with an empty folder."""
    config = settings.configure(Config())
    del config.VoilaConfiguration["prelaunch_hook"]

    def renderer(path):
        made = voila.handler.NotebookRenderer(
            voila_configuration=VoilaConfiguration(config=config),
            traitlet_config=config,
            notebook_path=path,
            template_paths=collect_template_paths(["voila", "nbconvert"], "reliagrowth"),
            contents_manager=FileContentsManager(root_dir=str(tmp_path)),
            kernel_spec_manager=kernels.OwnPython(),
            base_url="/",
            page_config={},
        )
        asyncio.run(made.initialize())
        return made

    return renderer


@pytest.mark.parametrize(
    ("more", "start"),
    [
        ({}, "https://hub.test/a/user/x"),
        (HUB, "https://hub.test/a/hub/user-redirect"),
        (HUB | {"JUPYTERHUB_HOST": "https://main.test"}, "https://main.test/a/hub/user-redirect"),
        (
            HUB | {"JUPYTERHUB_PUBLIC_HUB_URL": "https://out.test/a/hub/"},
            "https://out.test/a/hub/user-redirect",
        ),
        (HUB | {"BINDER_REQUEST": "v2/gh/a/b/main"}, "https://hub.test/a/user/x"),
    ],
)
def test_a_pages_address_is_one_that_others_can_follow(more, start):
    os.environ.update(PAGE | more)
    assert links.folder() == f"{start}/voila/render/week%201/"


def test_only_a_hubs_servers_load_models_lazily():
    del os.environ[choices.KERNELS]
    os.environ.update(HUB)
    assert choices.kernels() == "lazy"
    os.environ["BINDER_REQUEST"] = "v2/gh/a/b/main"
    assert choices.kernels() == "warm"


def test_jupyterhub_can_search_the_settings():
    assert "headers" not in settings.configure(Config()).ServerApp.tornado_settings


def test_the_launcher_overrides_steps_that_voila_still_takes():
    start = inspect.getsource(Voila.start)
    assert "self.init_handlers()" in start and "self.listen()" in start and "self.app =" in start
    assert callable(Voila.stop) and isinstance(Voila().config_file_paths, list)


def test_voila_renders_with_the_class_that_the_kit_replaces(render):
    assert "gen = NotebookRenderer(" in inspect.getsource(voila.handler.VoilaHandler.get_generator)
    assert type(render(LESSON)).__base__ is NotebookRenderer


def test_voila_tells_a_kernel_its_address_and_notebook():
    source = inspect.getsource(voila.handler.VoilaHandler.get_generator)
    for name in ("VOILA_REQUEST_URL", "SCRIPT_NAME", "QUERY_STRING"):
        assert f"[ENV_VARIABLE.{name}] =" in source


def test_templates_are_compiled_once(render):
    assert render(LESSON).exporter.template
    with mock.patch.object(jinja2.Environment, "compile", side_effect=AssertionError):
        assert render(LESSON).exporter.environment.get_template("index.html.j2")


def test_a_user_with_no_copy_gets_the_kits_notebook_and_one_with_a_copy_their_own(render, tmp_path):
    index = "".join(cell.source for cell in render("any folder/index.ipynb").notebook.cells)
    assert 'src="data:image/svg' in index
    text = (_catalog.notebook_folder() / LESSON).read_text(encoding="utf-8")
    (tmp_path / LESSON).write_text(text.replace('"# ', '"# Mine: ', 1), encoding="utf-8")
    assert render(LESSON).notebook.cells[0].source.startswith("# Mine")
    with pytest.raises(Exception, match="404"):
        render("other.ipynb")


def test_voilas_templates_have_the_blocks_that_the_kits_replaces(render):
    environment = render(LESSON).exporter.environment
    environment.filters.update(highlight_code=str, trusted=str)  # Voila adds these as it renders
    names = ("index.html.j2", "voila/templates/lab/index.html.j2", "base.html.j2")
    ours, *theirs = (
        set(environment.get_template(name).blocks)
        for name in (*names, "nbconvert/templates/lab/index.html.j2")
    )
    assert ours and ours <= set().union(*theirs)


@pytest.mark.parametrize(
    "part", [b"document.body.dataset", b"jupyterapp", b"div.jp-MarkdownOutput"]
)
def test_voilas_script_has_what_the_template_relies_on(part, render):
    folders = collect_static_paths(["voila", "nbconvert"], "reliagrowth")
    scripts = (path.read_bytes() for place in folders for path in Path(place).glob("*voila.js"))
    assert any(part in script for script in scripts)


def test_jupyter_lists_the_kernels_that_are_still_starting():
    assert AsyncMappingKernelManager()._pending_kernels == {}


def test_jupyter_finds_the_provisioner():
    spec = kernels.OwnPython().get_kernel_spec("python3")
    made = KernelProvisionerFactory.instance().create_provisioner_instance("1", spec, None)
    assert isinstance(made, kernels.Provisioner)


def test_openpyxl_tells_where_a_streamed_sheets_xml_is(tmp_path):
    book = openpyxl.Workbook()
    book.active["A1"] = 1234.5
    book.save(file := tmp_path / "log.xlsx")
    streamed = openpyxl.load_workbook(io.BytesIO(file.read_bytes()), read_only=True)
    with zipfile.ZipFile(file) as archive:
        assert b"1234.5" in archive.read(streamed.active._worksheet_path)


def test_elsewhere_than_linux_there_is_no_warm_process(monkeypatch):
    os.environ[choices.KERNELS] = "warm"
    monkeypatch.setattr(kernels, "sys", SimpleNamespace(platform="darwin"))
    assert asyncio.run(kernels._WarmProcess().fork([], ".", {})) is None
