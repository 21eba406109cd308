"""A live page: it runs the model when a value changes, and shows what came of it."""

import copy
import json
import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from typing import Any
from urllib.parse import parse_qsl

import ipywidgets as w

from reliagrowth_kit import _checks
from reliagrowth_kit._checks import InputError
from reliagrowth_kit._results import Progress
from reliagrowth_kit.ui import canvas, exports, parts, scenario, sharing, summary, whatif, work
from reliagrowth_kit.ui.blocks import Block, Download, Note, has_content
from reliagrowth_kit.ui.bridge import Bridge
from reliagrowth_kit.ui.controls import Action, Values
from reliagrowth_kit.ui.panel import Panel
from reliagrowth_kit.ui.spec import Offer, Spec
from reliagrowth_kit.ui.stage import Stage
from reliagrowth_kit.ui.work import Moment, Work

__all__ = ["Page"]

# The last two keep MathJax from reading a user's dollar signs as a formula.
_CLASSES = ("rg-page", "tex2jax_ignore", "mathjax_ignore")
_WAY_BACK = "Undo takes it back."


class Page:
    """A model's dashboard, as ``dashboard()`` returns it. It shows itself as a cell's last line.

    Whatever the mouse can do has a method. `widget` is the whole page, and `controls` has each
    control's widget by name. Impossible input raises nothing: `error` is then the banner's
    complaint, with the parameter's name in it, and `fault` the exception if the kit was at fault.
    `notice` says what the last action changed beyond what was asked.
    """

    def __init__(self, spec: Spec, /, **settings: Any) -> None:
        self._spec = spec
        self._full = replace(spec, views=[*spec.views, whatif.view(spec), *sharing.views(spec)])
        self._views = {view.title: view for view in self._full.views}
        self._view = spec.views[0]
        self._work = Work(self._full, spec.controls)
        self._typed: set[str] = set()  # the controls whose values the user gave
        self._offers: dict[str, Callable[[], object]] = {}
        self.error: str | None = None
        self.fault: Exception | None = None
        self.notice = ""
        do = self._commands()
        self._panel, self._stage = Panel(spec, self._work, do), Stage(spec, self._work, do)
        self._fields, self._bridge = self._panel.fields, Bridge(spec, self._work, do)
        shown = [self._bridge.style, self._panel.widget, self._stage.widget, *self._bridge.widgets]
        self.widget = parts.make(w.Box, *_CLASSES, children=shown)
        self.controls = {name: self._fields[name] for name in spec.controls}
        self._open(settings)

    @property
    def result(self) -> Any:
        """The library's result for the last values that were possible."""
        return self._work.current().result

    @property
    def answer(self) -> str:
        """That result in words."""
        return summary.answer_text(self._work.current().answer)

    @property
    def conflict(self) -> str | None:
        """The sentence that leads the answer if the record contradicts the prior, or None."""
        return self._work.current().answer.conflict

    @property
    def cautions(self) -> tuple[str, ...]:
        """All the sentences under the answer."""
        return summary.cautions(self._spec, self._work.current())

    @property
    def offers(self) -> tuple[str, ...]:
        """The labels of the buttons under the answer, which `accept` takes."""
        return tuple(self._offers)

    @property
    def values(self) -> Values:
        """A copy of the controls' values, by name."""
        entered = self._work.entered
        return copy.deepcopy({name: entered[name] for name in self._spec.controls})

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
        before = self._work.values
        with self._changing():
            self._work.enter(changes)
            now = self._work.values
            moved = {name for name in self._spec.controls if now[name] != before[name]}
            overwritten = sorted(moved & self._typed - changes.keys())
            self._typed = self._typed - moved | moved & changes.keys()
            if words := summary.changes(self._spec, before, now, overwritten):
                self.notice = f"That also changed what you had set: {words}. {_WAY_BACK}"

    def preset(self, name: str) -> None:
        """Load one of the `presets`, whole. The page's own menu keeps the user's record."""
        values = self._spec.preset(_checks.choice("preset", name, self.presets))
        with self._changing():
            self._take(values)

    def reset(self) -> None:
        """Return to the opening example, and drop the pin."""
        with self._changing():
            self._work.baseline = None
            self._take(self._full.defaults())

    def pin(self, pinned: bool = True) -> None:
        """Keep the present result as the baseline, or drop the baseline."""
        with self._changing():
            self._work.baseline = self._work.run if pinned else None

    def undo(self) -> None:
        """Take back the last change, whatever it was."""
        with self._updating():
            self._work.undo()

    def redo(self) -> None:
        """Make again the change that `undo` took back."""
        with self._updating():
            self._work.redo()

    def accept(self, offer: str) -> None:
        """Press one of the `offers`."""
        self._offers[_checks.choice("offer", offer, self.offers)]()

    def show(self, tab: str) -> None:
        """Turn to one of the `tabs`."""
        titles = {old: view for view in self._full.views for old in view.formerly} | self._views
        self._view = titles[_checks.choice("tab", tab, titles)]
        with self._banner():
            self._stage.draw(self._view)
            self._work.compute()  # the complaint stays, on every tab

    def start(self) -> None:
        """Press the button that starts the visible tab's slow work, if it has one."""
        if self._view.offers_job(self._work.values):
            with self._banner(), self._stage.working() as progress:
                self._work.do_job(self._view, progress)
                self._stage.draw(self._view)

    def link(self) -> str:
        """Return the address that reopens the page as it is."""
        return sharing.link(self._spec, self._work.current())

    def save(self) -> str:
        """Return the text of a scenario file."""
        return sharing.scenario_text(self._spec, self._work.current())

    def load(self, content: str | bytes, name: str = "The scenario") -> None:
        """Take the content of a scenario file. If it is refused, nothing changes."""
        with self._banner(f"{name} was not loaded: "):
            moment = self._stored(content)
            self._full.run(moment.values)
            if moment.pinned:
                self._full.run(moment.pinned)
        if not self.error:
            self._go_to(moment)

    def report(self, progress: Progress | None = None) -> str:
        """Return a one-file HTML report, with slow work only where it has been started."""
        shown, tell = {}, _checks.progress(progress)
        for done, view in enumerate(views := self._full.views[:-2], 1):
            run = self._work.current(view)
            try:
                blocks = list(view.show(run))
            except InputError as error:
                blocks = [Note(str(error), caution=True)]
            if run.job is not None or not view.job or has_content(blocks):
                shown[view.title] = blocks
            tell(0.8 * done / len(views))
        return exports.report(self._spec, self._work.current(), shown)

    def code(self) -> str:
        """Return the library calls that give the result on screen."""
        return self._spec.code(self._work.current().values)

    def _repr_mimebundle_(self, **_: Any) -> dict[str, Any]:
        view = {"version_major": 2, "version_minor": 0, "model_id": self.widget.model_id}
        return {"text/plain": repr(self), "application/vnd.jupyter.widget-view+json": view}

    def __repr__(self) -> str:
        return f"<Page {self._spec.model}: {self.error or self.answer}>"

    @property
    def _shown(self) -> tuple[str, list[Block]]:
        return self._stage.shown

    def _commands(self) -> parts.Commands:
        """Return what the widgets and the browser's script can ask for."""
        pressed = (self.set, self.show, self.start, self.reset, self.undo, self.redo, self._press)
        chosen = (self._choose, self._act, self._upload, self._hand_out_files, self._write_report)
        scripted = (self._refuse, self._restore, self._receive, self._try, self._resize)
        commands = {each.__name__.lstrip("_"): each for each in (*pressed, *chosen, *scripted)}
        return {**commands, "pin": lambda: self.pin(not self._work.baseline)}

    def _open(self, settings: Values) -> None:
        """Open on the given settings and those in the page's address, or failing that say why."""
        refusal, linked = None, {}
        try:
            linked = scenario.from_query(self._spec, os.environ.get("QUERY_STRING", ""))
        except InputError as error:
            refusal = f"The link was not used, so this is the opening example: {error}"
        self.set(**{**settings, **linked})
        if self._work.run is None:
            self._work.run = self._full.run(self._full.defaults())
            self.show(self._view.title)
        self._work.past.clear()
        if refusal:
            self._refuse(refusal)

    # Bringing it up to date

    @contextmanager
    def _changing(self) -> Iterator[None]:
        """Change the work as one step of Undo. A drag is one step, and so is a run of typing."""
        parts_in_use = (field.source for field in self._fields.values())
        gesture = next((x for x in parts_in_use if getattr(x, "continuous_update", False)), None)
        with self._updating(), self._work.step(gesture):
            yield

    @contextmanager
    def _updating(self) -> Iterator[None]:
        with self._banner():
            yield
            self._work.compute()
            self._stage.draw(self._view)

    @contextmanager
    def _banner(self, opening: str = "") -> Iterator[None]:
        """Do some work, put whatever goes wrong in the banner, and bring the widgets up to date."""
        self.error = self.fault = shown = None
        self.notice, self._offers = "", {}
        self._stage.busy(not any(field.sliding for field in self._fields.values()))
        try:
            try:
                yield
            finally:
                self._panel.refresh()
                self._stage.refresh(self._view, self._panel.widget_of)
                self._bridge.publish(self._view.title)
            offers = self._work.current().answer.offers
        except InputError as error:
            told, shown, offers = summary.complaint(self._spec, error, self._work)
            self.error, shown, offers = opening + told, opening + shown, [] if opening else offers
        except Exception as error:
            self.fault, offers = error, []
            self.error = f"The kit failed on these settings ({type(error).__name__}: {error})."
        self._offers |= {offer.label: partial(self._accept, offer) for offer in offers}
        self._stage.tell(shown or self.error, self.notice, self._offers)

    # What the widgets ask for

    def _take(self, example: Values) -> None:
        before, data = self._work.values, self._spec.data
        self._work.enter(example)
        self._typed &= data
        lost = any(before[name] != self._work.values[name] for name in data)
        if lost and not work.preset_of(self._spec, before, data):
            self.notice = "This example has data of its own. Undo brings yours back."

    def _choose(self, preset: str) -> None:
        if not preset:  # the last settings that were no preset
            own = (m for m in reversed(self._work.past) if not work.preset_of(self._spec, m.values))
            self._go_to(Moment(next(own, self._work.moment).values, self._work.moment.pinned))
            return
        with self._changing():
            self._take(work.chosen(self._spec, preset, self._work.values))
            self._panel.picked = preset, self._work.values

    def _press(self, offer: str) -> None:
        if offer in self._offers:  # a second click may arrive after the offer has gone
            self.accept(offer)

    def _accept(self, offer: Offer) -> None:
        before = self._work.values
        with self._changing():
            self._work.enter(offer.change() if callable(offer.change) else offer.change)
            if words := summary.changes(self._spec, before, self._work.values):
                self.notice = f"Changed: {words}. {_WAY_BACK}"

    def _act(self, action: Action) -> None:
        changes, values = {}, self._work.values
        with self._banner():
            run = self._full.run(values) if self._work.stale else self._work.current()
            changes = action.change(values, run.result)
        if not self.error:
            self.set(**changes)

    def _stored(self, content: str | bytes) -> Moment:
        values, pinned = scenario.loads(self._spec, content)
        now = self._work.values  # for the controls of the tabs that every page has
        return Moment({**now, **values}, pinned and {**now, **pinned})

    def _go_to(self, moment: Moment) -> None:
        with self._changing():
            self._work.go_to(moment)
            self._typed = work.typed_in(self._spec, moment.values)

    def _upload(self, name: str, content: bytes) -> None:
        self.load(content, _checks.brief(name))

    def _hand_out_files(self) -> None:
        title, blocks = self._shown
        with self._banner(), self._stage.working():
            stem = exports.file_stem(self._spec, self._work.current(), title)
            self._stage.hand_out(exports.downloads(stem, blocks))

    def _write_report(self) -> None:
        with self._banner(), self._stage.working() as progress:
            name = f"{exports.file_stem(self._spec, self._work.current())}.html"
            report = self.report(progress).encode()
            self._stage.hand_out([Download("Save the report", name, report)])

    # What the script in the browser asks for

    def _refuse(self, message: str) -> None:
        with self._banner():
            raise InputError(message)

    def _restore(self, stored: Values, pending: Values, tab: str) -> None:
        """Return to the work that the browser kept."""
        self._view = self._views.get(tab, self._view)
        with self._changing():
            known = {name: x for name, x in pending.items() if name in self._fields}
            self._resume(stored, known, "Your work is as you left it.")

    def _receive(self, values: Values, version: int, earlier: Values | None) -> None:
        """Take what another page hands over, on top of the work that was done here earlier."""
        with self._changing():
            values = scenario.upgraded(self._spec, values, version)
            self._work.enter(values)
            if earlier:
                joined = "What was handed over has joined your earlier work on this page."
                self._resume(earlier, values, joined)

    def _resume(self, stored: Values, changes: Values, notice: str) -> None:
        fresh = self._work.moment
        self._work.go_to(self._stored(json.dumps(stored)))
        self._typed = work.typed_in(self._spec, self._work.values)
        self._work.compute()  # its result stays in sight if the changes are impossible
        self._stage.draw(self._view)
        self._work.enter(changes)
        if self._work.moment != fresh:
            self.notice = notice
            self._offers["Start afresh"] = partial(self._go_to, fresh)

    def _try(self, query: str) -> None:
        """Set up a lesson's what-if."""
        asked = dict(parse_qsl(query))
        self._view = self._views.get(asked.get("tab", ""), self._spec.views[0])
        with self._changing():
            self._take(self._spec.preset(asked.get("preset", self.presets[0])))
            self._work.enter(scenario.from_query(self._spec, query))

    def _resize(self, narrow: bool) -> None:
        self._stage.width = canvas.NARROW if narrow else canvas.WIDTH
        self.show(self._view.title)
