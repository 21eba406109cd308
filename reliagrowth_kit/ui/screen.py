"""All the widgets of a page, put together and kept true to the work."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import ipywidgets as w

from reliagrowth_kit.ui import canvas, exports, parts, sharing, summary
from reliagrowth_kit.ui.blocks import Block, Figure, Table
from reliagrowth_kit.ui.bridge import Bridge
from reliagrowth_kit.ui.controls import Values
from reliagrowth_kit.ui.panel import Panel, Section, Toolbar, field_for
from reliagrowth_kit.ui.spec import CASE_NAME, Run, Spec, View
from reliagrowth_kit.ui.stage import Stage
from reliagrowth_kit.ui.work import Work, preset_of

Commands = Mapping[str, Callable[..., Any]]


class Screen:
    """It changes nothing itself: each click is one of the page's commands, `do`.

    `full` is the model's `spec` with the tabs that every page has.
    """

    def __init__(self, spec: Spec, full: Spec, work: Work, do: Commands) -> None:
        self._spec, self._work, self._set = spec, work, do["set"]
        self.shown: tuple[str, list[Block]] = ("", [])
        self.picked: tuple[str, Values] = ("", {})  # the last preset chosen, as it came out
        self.width = canvas.WIDTH
        self._drawn: Run | None = None  # the run that the visible view is true to
        self.fields = {
            name: field_for(control)(control, work.values, do["refuse"])
            for name, control in full.controls.items()
        }
        for name, field in self.fields.items():
            field.change = lambda changes: self._set(**changes)
            field.observe(partial(self._moved, name), "value")
        panel = partial(Panel, made=self.fields, act=do["act"])
        self._sections = [Section(group, panel(group.controls)) for group in spec.groups]
        self._panels = {view.title: panel(view.controls) for view in full.views}
        self._toolbar = Toolbar(list(spec.presets), self.fields[CASE_NAME.name], do)
        self.stage = Stage(full.views, do["show"])
        self._starter = parts.button("", "This may take some seconds", do["start"], "rg-start")
        tip = "As SVG, PNG and CSV"
        self._downloader = parts.button("Download figures and tables", tip, do["hand_out_files"])
        loader = parts.upload("Load a scenario", "A file saved here", ".json", do["upload"])
        writer = parts.button("Write the report", "One HTML file", do["write_report"])
        self._keepers = [loader.add_class("rg-scenario"), writer]
        self._bridge = Bridge(do)
        left = [*self._toolbar.widgets, *(section.widget for section in self._sections)]
        columns = parts.box("rg-controls", left), self.stage.widget
        # The last two classes keep MathJax from reading a user's dollar signs as a formula.
        classes = ("rg-page", "tex2jax_ignore", "mathjax_ignore")
        children = [self._bridge.style, *columns, *self._bridge.widgets]
        self.widget = parts.make(w.Box, *classes, children=children)

    def draw(self, view: View) -> None:
        """Show the answer and a view. If a new view fails, the old one does not stay."""
        title, run = view.title, self._work.current(view)
        self._drawn = None
        if title != self.shown[0]:
            self.shown = title, []
        try:
            blocks = list(view.show(run))
            self.stage.draw(title, blocks, self.width)
        except Exception:
            if not self.shown[1]:
                self.stage.draw(title, [], self.width)
            raise
        finally:  # sent with the figure, it costs the browser no frame of its own
            self.stage.answer.value = summary.answer_html(self._spec, run)
        self.shown, self._drawn = (title, blocks), self._work.run

    def sync(self, view: View) -> None:
        """Bring the controls, the tabs and the browser's copy of the work up to date."""
        work, values = self._work, self._work.values
        for name, value in work.entered.items():
            self.fields[name].follow(value, values)
        for section in self._sections:
            section.refresh(values)
        self.stage.tabs.select(view)
        self._starter.description = view.job.label if view.job else ""
        starter = [self._starter] if view.offers_job(values) else []
        self.stage.tools.children = [*self._panels[view.title].widgets(values), *starter]
        foot = [self._downloader] if has_content(self.shown[1]) else []
        self.stage.foot.children = self._keepers if view.title == sharing.SHARE else foot
        preset = self.picked[0] if self.picked[1] == values else preset_of(self._spec, values)
        self._toolbar.refresh(preset, work)
        if work.run:
            run = work.current()
            pending = {name: x for name, x in values.items() if x != run.values[name]}
            filename = f"{exports.file_stem(self._spec, run)}.json"
            self._bridge.publish(sharing.stored(self._spec, run), pending, view.title, filename)

    def tell(self, complaint: str | None, notice: str, offers: Commands) -> None:
        stale = self._work.stale
        stale_view = stale or self._drawn is not self._work.run
        self.stage.suggest(offers)
        self.stage.tell(complaint, notice, stale_answer=stale, stale_view=stale_view)
        self.stage.busy(False)

    def _moved(self, name: str, change: Any) -> None:
        if change["new"] is not self._work.entered[name]:  # else it is `sync` that set it
            self._set(**{name: change["new"]})


def has_content(blocks: list[Block]) -> bool:
    return any(isinstance(block, Figure | Table) for block in blocks)
