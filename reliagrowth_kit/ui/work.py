"""What a user has entered on a page, what came of it, and the way back. It holds no widget."""

import time
from collections import deque
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from typing import Any, NamedTuple

from reliagrowth_kit._checks import InputError
from reliagrowth_kit._results import Progress
from reliagrowth_kit.ui.controls import Control, Data, Values
from reliagrowth_kit.ui.spec import CASE_NAME, Run, Spec, View

_MOST_STEPS = 200
_PAUSE = 1.5  # seconds, after which a drag or a stretch of typing counts as a new step


class Moment(NamedTuple):
    """All that Undo brings back."""

    values: Values
    pinned: Values | None = None


class Work:
    """The values of a page's controls, of which the `inputs` are the model's own.

    `spec` has the tabs of every page too. `values` holds what each control last had that was well
    formed, and `malformed` what stands there instead, such as a word for a number. Together the
    values may be impossible: `run` is the result for the last that were not.
    """

    def __init__(self, spec: Spec, inputs: Iterable[str]) -> None:
        self.spec, self._inputs = spec, [name for name in inputs if name != CASE_NAME.name]
        self.values = spec.defaults()
        self.malformed: Values = {}
        self.run: Run | None = None
        self.baseline: Run | None = None
        self.past: deque[Moment] = deque(maxlen=_MOST_STEPS)
        self.future: deque[Moment] = deque()
        self._gesture: tuple[object, float] = None, 0
        self._jobs: dict[str, tuple[list[Any], Any]] = {}

    @property
    def entered(self) -> Values:
        return {**self.values, **self.malformed}

    @property
    def stale(self) -> bool:
        """Whether the run is from before the last change."""
        return bool(self.malformed) or not self.run or self.run.values is not self.values

    @property
    def moment(self) -> Moment:
        return Moment(self.values, self.baseline.values if self.baseline else None)

    def enter(self, changes: Mapping[str, Any]) -> None:
        """Take some values, and those that follow from them."""
        formed = {}
        for name, value in changes.items():
            self.malformed.pop(name, None)
            try:
                formed[name] = self.spec.controls[name].clean(value)
            except InputError:
                self.malformed[name] = value
        self.values = {**self.values, **formed}  # they stand, even if what follows from them fails
        self.values = self.spec.changed(self.values, formed)

    def compute(self) -> None:
        """Bring the run up to date, or raise the reason why that cannot be."""
        for name, value in self.malformed.items():
            self.spec.controls[name].clean(value)
        if self.stale:
            self.run = self.spec.run(self.values)

    def current(self, view: View | None = None) -> Run:
        """Return the last possible run, with the baseline and what the view's job gave for it."""
        assert self.run
        needs, outcome = self._jobs.get(view.title if view else "", ([], None))
        fresh = view and outcome is not None and needs == self._needs(view)
        return replace(self.run, baseline=self.baseline, job=outcome if fresh else None)

    def do_job(self, view: View, progress: Progress) -> None:
        assert view.job and self.run
        self._jobs[view.title] = self._needs(view), view.job.work(self.run, progress)

    def _needs(self, view: View) -> list[Any]:
        assert view.job and self.run
        own = [control.name for control in view.controls if isinstance(control, Control)]
        names = [*self._inputs, *own] if view.job.needs is None else view.job.needs
        return [self.run.values[name] for name in names]

    def go_to(self, moment: Moment) -> None:
        """Take a whole moment as it is, with nothing following from it."""
        if moment.pinned != self.moment.pinned:
            self.baseline = self.spec.run(moment.pinned) if moment.pinned else None
        self.values, self.malformed = moment.values, {}

    @contextmanager
    def step(self, gesture: object = None) -> Iterator[None]:
        """Make whatever changes here one step of Undo, or part of the last if it is one gesture."""
        before, (last, then) = self.moment, self._gesture
        goes_on = gesture is not None and gesture is last and time.monotonic() - then < _PAUSE
        try:
            yield
        finally:
            if self.moment != before:
                if not goes_on:
                    self.past.append(before)
                self.future.clear()
                self._gesture = gesture, time.monotonic()

    def undo(self) -> None:
        if self.malformed:
            self.malformed = {}
        else:
            self._travel(self.past, self.future)

    def redo(self) -> None:
        self._travel(self.future, self.past)

    def _travel(self, source: deque[Moment], target: deque[Moment]) -> None:
        if source:
            target.append(self.moment)
            self.go_to(source.pop())
            self._gesture = None, 0


def preset_of(spec: Spec, values: Values, names: set[str] | None = None) -> str:
    """Return the preset that these values are, or those with these `names`; "" if there is none."""
    names = spec.controls.keys() - {CASE_NAME.name} if names is None else names
    defaults = {name: spec.controls[name].default for name in names}
    for preset, own in spec.presets.items():
        if all(values[name] == own.get(name, x) for name, x in defaults.items()):
            return preset
    return ""


def typed_in(spec: Spec, values: Values) -> set[str]:
    """Guess which stored values the user gave: those that are no default and follow no record."""
    defaults = spec.defaults()
    records = {name for name, control in spec.controls.items() if isinstance(control, Data)}
    own = {name: values[name] for name in records if values[name] != defaults[name]}
    implied = spec.changed(defaults, own)
    return {name for name, x in implied.items() if name in own or values[name] != x}


def chosen(spec: Spec, preset: str, values: Values) -> Values:
    """Return a preset's values, but with the user's own record unless it brings one itself."""
    kept, named = {CASE_NAME.name}, spec.presets[preset]
    data = [value for name, value in named.items() if name in spec.data]
    # A preset of beliefs may blank the example's record. One that does nothing else means it.
    brings = any(data) or 0 < len(data) == len(named)
    if not brings and not preset_of(spec, values, spec.data):
        kept |= spec.data
    return {**spec.preset(preset), **{name: values[name] for name in kept}}
