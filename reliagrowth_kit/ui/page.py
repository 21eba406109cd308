"""A live page: it holds the values, runs the model when they change, and shows what came of it."""

from __future__ import annotations

import copy
import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from typing import Any

import ipywidgets as w

from reliagrowth_kit import _checks
from reliagrowth_kit._checks import InputError
from reliagrowth_kit._results import Progress
from reliagrowth_kit.ui import exports, links, parts, scenario, sharing, summary, whatif
from reliagrowth_kit.ui.blocks import Block, Download, Figure, Note, Table
from reliagrowth_kit.ui.controls import Action, Values
from reliagrowth_kit.ui.fields import Field
from reliagrowth_kit.ui.panel import FIELDS, Panel, Section, Toolbar
from reliagrowth_kit.ui.spec import Run, Spec, View
from reliagrowth_kit.ui.stage import Stage

__all__ = ["Page"]


class Page:
    """A model's dashboard, as ``dashboard()`` returns it. It shows itself as a cell's last line.

    Whatever the mouse can do has a method. Impossible input raises nothing: it sets `error`.

    Attributes
    ----------
    widget
        The whole page.
    controls
        Name -> widget with a ``value``.
    error
        What the banner says, or None.
    fault
        The exception behind the banner, if it was the kit's fault and not the input's.
    """

    def __init__(self, spec: Spec, /, **settings: Any) -> None:
        self._spec = spec
        self._full = replace(spec, views=[*spec.views, whatif.view(spec), *sharing.views(spec)])
        self._views = {view.title: view for view in self._full.views}
        self._entered = self._clean = self._own = self._full.defaults()
        self._run: Run | None = None
        self._baseline: Run | None = None
        self._jobs: dict[str, tuple[list[Any], Any]] = {}
        self._shown: tuple[str, list[Block]] = ("", [])
        self._stale = self._stale_view = self._syncing = False
        self.error: str | None = None
        self.fault: Exception | None = None
        self._build()
        self._open(settings)

    @property
    def result(self) -> Any:
        """The library's result for the last values that were possible."""
        return self._current().result

    @property
    def answer(self) -> str:
        """That result in words."""
        answer = self._current().answer
        return f"{answer.headline} {answer.detail}"

    @property
    def values(self) -> Values:
        """A copy of the controls' values, by name."""
        return copy.deepcopy({name: self._entered[name] for name in self._spec.controls})

    @property
    def tabs(self) -> tuple[str, ...]:
        return tuple(self._views)

    @property
    def presets(self) -> tuple[str, ...]:
        return tuple(self._spec.presets)

    def set(self, **changes: Any) -> None:
        """Change some controls, and redraw once."""
        for name in changes:
            _checks.choice("a control's name", name, self._fields)
        with self._banner():
            self._stale = True
            before, self._entered = self._entered, {**self._entered, **changes}
            self._entered = self._clean = self._full.changed(before, changes)
            self._run, self._stale = self._full.run(self._clean), False
            self._draw()

    def preset(self, name: str) -> None:
        """Load one of the `presets`."""
        self.set(**self._preset(_checks.choice("preset", name, self.presets)))

    def reset(self) -> None:
        """Return to the opening example, and drop the pin."""
        self._baseline = None
        self.set(**self._full.defaults())

    def pin(self, pinned: bool = True) -> None:
        """Keep the present result as the baseline, or drop the baseline."""
        self._baseline = self._run if pinned else None
        self.set()

    def show(self, tab: str) -> None:
        """Turn to one of the `tabs`."""
        self._stage.tabs.value = _checks.choice("tab", tab, self.tabs)

    def start(self) -> None:
        """Press the button that starts the visible tab's slow work, if it has one."""
        if self._view().offers_job(self._clean):
            self._slowly(partial(self._work, self._view()))

    def link(self) -> str:
        """Return the address that reopens the page as it is."""
        return links.url(self._spec.model, self._spec.clean(self._current().values))

    def save(self) -> str:
        """Return the text of a scenario file."""
        return sharing.scenario_text(self._spec, self._current())

    def load(self, content: str | bytes, name: str = "The scenario") -> None:
        """Take the content of a scenario file. If it is refused, nothing changes."""
        with self._banner(f"{name} was not loaded: "):
            values, pinned = scenario.loads(self._spec, content)
            self._spec.run(values)
            self._baseline = self._full.run({**self._clean, **pinned}) if pinned else None
        if not self.error:
            self.set(**values)

    def report(self, progress: Progress | None = None) -> str:
        """Return a one-file HTML report, with slow work only where it has been started."""
        shown = {}
        for done, view in enumerate(views := self._full.views[:-2], 1):
            run = self._current(view)
            try:
                blocks = list(view.show(run))
            except InputError as error:
                blocks = [Note(str(error), caution=True)]
            if run.job is not None or not view.job or _has_content(blocks):
                shown[view.title] = blocks
            if progress:
                progress(0.8 * done / len(views))
        return exports.report(self._spec, self._current(), shown)

    def code(self) -> str:
        """Return the library calls that give the result on screen."""
        return self._spec.code(self._current().values)

    def _repr_mimebundle_(self, **_: Any) -> dict[str, Any]:
        view = {"version_major": 2, "version_minor": 0, "model_id": self.widget.model_id}
        return {"text/plain": repr(self), "application/vnd.jupyter.widget-view+json": view}

    def __repr__(self) -> str:
        return f"<Page {self._spec.model}: {self.error or self.answer}>"

    def _build(self) -> None:
        self._fields = {
            name: FIELDS.get(type(control), Field)(control, self._clean, self._refuse)
            for name, control in self._full.controls.items()
        }
        for name, field in self._fields.items():
            field.change = lambda changes: self.set(**changes)
            field.observe(partial(self._moved, name), "value")
        self.controls = {name: self._fields[name] for name in self._spec.controls}
        panel = partial(Panel, made=self._fields, act=self._act)
        self._sections = [Section(group, panel(group.controls)) for group in self._spec.groups]
        self._panels = {title: panel(view.controls) for title, view in self._views.items()}
        self._toolbar = Toolbar(self.presets, self._chosen, self.reset, self.pin)
        self._stage = Stage(self.tabs)
        self._stage.tabs.observe(lambda _: self._turned(), "value")
        self._starter = parts.button("", "This may take some seconds", self.start)
        self._starter.add_class("rg-start")
        self._downloader = parts.button(
            "Download figures and tables", "As SVG, PNG and CSV", partial(self._slowly, self._files)
        )
        loader = parts.upload("Load a scenario", "A file saved here", ".json", self._uploaded)
        self._keepers = [
            loader.add_class("rg-scenario"),
            parts.button("Write the report", "One HTML file", partial(self._slowly, self._report)),
        ]
        left = parts.box("rg-controls", [self._toolbar.widget, *(s.widget for s in self._sections)])
        style = parts.make(w.HTML, "rg-hidden", value=exports.stylesheet())
        # The last two classes keep MathJax from reading a user's dollar signs as a formula.
        classes = ("rg-page", "tex2jax_ignore", "mathjax_ignore")
        self.widget = parts.make(w.Box, *classes, children=[style, left, self._stage.widget])

    def _open(self, settings: Values) -> None:
        """Open on the given settings and those in the page's address, or failing that say why."""
        refusal, linked = None, {}
        try:
            linked = scenario.from_query(self._spec, os.environ.get("QUERY_STRING", ""))
        except InputError as error:
            refusal = f"The link was not used, so this is the opening example: {error}"
        self.set(**{**settings, **linked})
        if self._run is None:
            self._run, refusal = self._full.run(self._full.defaults()), refusal or self.error
            self._turned()
        if refusal:
            self._refuse(refusal)

    @contextmanager
    def _banner(self, opening: str = "") -> Iterator[None]:
        """Do some work, put whatever goes wrong in the banner, and bring the widgets up to date."""
        self.error = self.fault = None
        self._stage.busy(not any(field.sliding for field in self._fields.values()))
        try:
            try:
                yield
            finally:
                self._sync()
        except InputError as error:
            self.error = opening + summary.complaint(self._spec, str(error))
        except Exception as error:
            self.fault = error
            self.error = f"The kit failed on these settings ({type(error).__name__}: {error})."
        stale_view = self._stale or self._stale_view
        self._stage.complain(self.error, stale_answer=self._stale, stale_view=stale_view)
        self._stage.busy(False)

    def _refuse(self, message: str) -> None:
        with self._banner():
            raise InputError(message)

    def _sync(self) -> None:
        self._syncing = True
        try:
            for name, field in self._fields.items():
                field.follow(self._entered[name], self._clean)
        finally:
            self._syncing = False
        for section in self._sections:
            section.refresh(self._clean)
        view = self._view()
        tools = self._panels[view.title].widgets(self._clean)
        self._starter.description = view.job.label if view.job else ""
        starter = [self._starter] if view.offers_job(self._clean) else []
        self._stage.tools.children = [*tools, *starter]
        foot = [self._downloader] if _has_content(self._shown[1]) else []
        self._stage.foot.children = self._keepers if view.title == sharing.SHARE else foot
        values = {name: self._clean[name] for name in self._spec.controls}
        preset = next((name for name in self.presets if self._preset(name) == values), None)
        self._own = self._own if preset else self._clean
        self._toolbar.refresh(preset, pinned=self._baseline is not None)

    def _preset(self, name: str) -> Values:
        return {**self._spec.defaults(), **self._spec.presets[name]}

    def _view(self) -> View:
        return self._views[self._stage.tabs.value]

    def _needs(self, view: View) -> list[Any]:
        assert view.job and self._run
        own = [control.name for control in view.controls if not isinstance(control, Action)]
        names = [*self._spec.controls, *own] if view.job.needs is None else view.job.needs
        return [self._run.values[name] for name in names]

    def _current(self, view: View | None = None) -> Run:
        """Return the last possible run, with the baseline and what the view's job gave for it."""
        assert self._run
        needs, outcome = self._jobs.get(view.title if view else "", ([], None))
        fresh = view and outcome is not None and needs == self._needs(view)
        return replace(self._run, baseline=self._baseline, job=outcome if fresh else None)

    def _draw(self) -> None:
        view = self._view()
        run = self._current(view)
        self._stale_view = True
        if view.title != self._shown[0]:  # if the new view fails, the old one must not stay
            self._shown = view.title, []
        try:
            blocks = list(view.show(run))
            self._stage.draw(blocks)
        except Exception:
            if not self._shown[1]:
                self._stage.draw([])
            raise
        finally:  # sent with the figure, it costs the browser no frame of its own
            self._stage.answer.value = summary.answer_html(self._spec, run)
        self._shown, self._stale_view = (view.title, blocks), False

    def _moved(self, name: str, change: Any) -> None:
        if not self._syncing:
            self.set(**{name: change["new"]})

    def _turned(self) -> None:
        complaint = self._stale and self.error
        with self._banner():
            self._draw()
        if complaint:
            self.set()

    def _chosen(self, preset: str | None) -> None:
        self.set(**(self._preset(preset) if preset else self._own))

    def _uploaded(self, name: str, content: bytes) -> None:
        self.load(content, _checks.brief(name))

    def _act(self, action: Action) -> None:
        changes = {}
        with self._banner():
            changes = action.change(self._clean, self._full.run(self._clean).result)
        if not self.error:
            self.set(**changes)

    def _slowly(self, work: Callable[[Progress], None]) -> None:
        if not self._stale:
            with self._banner(), self._stage.working() as progress:
                work(progress)

    def _work(self, view: View, progress: Progress) -> None:
        assert view.job and self._run
        self._jobs[view.title] = self._needs(view), view.job.work(self._run, progress)
        self._draw()

    def _files(self, _: Progress) -> None:
        title, blocks = self._shown
        self._stage.offer(exports.downloads(f"{self._spec.model} {title}", blocks))

    def _report(self, progress: Progress) -> None:
        content = self.report(progress).encode()
        self._stage.offer([Download("Save the report", f"{self._spec.model}.html", content)])


def _has_content(blocks: list[Block]) -> bool:
    return any(isinstance(block, Figure | Table) for block in blocks)
