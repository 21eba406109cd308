"""What a model's ``dashboard`` declares: controls, presets, a computation and views."""

from __future__ import annotations

import copy
from collections.abc import Callable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from functools import cached_property
from typing import Any

from reliagrowth_kit import _checks
from reliagrowth_kit._checks import InputError
from reliagrowth_kit._results import Progress
from reliagrowth_kit.ui.blocks import Block
from reliagrowth_kit.ui.controls import Action, Control, Data, Text, Values

YOUR_DATA = "Your data"  # the title of the second tab, on every page that takes data
CASE_NAME = Text(
    "case_name", "Name of this case", "", tip="It heads the report, and names the files."
)


@dataclass(frozen=True)
class Offer:
    """A button under the answer or the banner. `change` is the values to set, or finds them."""

    label: str
    change: Values | Callable[[], Values]


class Refusal(InputError):
    """Impossible input, with ways to mend it in one click."""

    def __init__(
        self, message: str, *, parameter: str | None = None, offers: Sequence[Offer] = ()
    ) -> None:
        super().__init__(message, parameter=parameter)
        self.offers = tuple(offers)


@dataclass(frozen=True)
class Answer:
    """The answer in words, and as the one number that pinning and sweeps follow.

    Attributes
    ----------
    headline, detail
        The decision as a short sentence, and a sentence or two of figures.
    measure, value, format
        What the number is ("Expected working systems"), the number, and how to write it.
    decision
        A word or two from a small set; a sweep marks where it changes.
    cautions
        Reasons not to trust the answer, a sentence each.
    basis
        What data the answer rests on: "Your 30 trials", or that they are the example's.
    alone
        What the record says without the prior, with its bounds.
    conflict
        Set if the record contradicts the prior. It then leads, and the headline is marked as
        the prior's advice.
    """

    headline: str
    detail: str
    _: KW_ONLY
    measure: str
    value: float
    decision: str
    format: str = ",.0f"
    cautions: Sequence[str] = ()
    basis: str = ""
    alone: str = ""
    conflict: str | None = None
    offers: Sequence[Offer] = ()


@dataclass(frozen=True)
class Run:
    """What a view draws from.

    `baseline` is the pinned run, if any. `job` is what the view's `Job` returned for these
    values, or None until the user has started it.
    """

    values: Values
    result: Any
    answer: Answer
    baseline: Run | None = None
    job: Any = None

    @property
    def pinned(self) -> Any:
        """The baseline's result, or None."""
        return self.baseline.result if self.baseline else None


@dataclass(frozen=True)
class Job:
    """Slow work behind a button. Its outcome is kept until a control that it `needs` changes."""

    label: str
    work: Callable[[Run, Progress], Any]
    needs: Sequence[str] | None = None  # None: every control
    when: Callable[[Values], bool] | None = None


@dataclass(frozen=True)
class View:
    """A tab. Its own `controls` stand above what `show` returns.

    With `more` it stands in the row that More opens. It also answers to the titles in `formerly`.
    """

    title: str
    show: Callable[[Run], Sequence[Block]]
    controls: Sequence[Control | Action] = ()
    job: Job | None = None
    _: KW_ONLY
    more: bool = False
    formerly: Sequence[str] = ()

    def offers_job(self, values: Values) -> bool:
        return self.job is not None and (self.job.when is None or self.job.when(values))


@dataclass(frozen=True)
class Group:
    """Controls under one heading, in the left column."""

    title: str
    controls: Sequence[Control | Action]
    folded: bool = False


@dataclass(frozen=True, kw_only=True)
class Spec:
    """A whole dashboard.

    Attributes
    ----------
    model, title
        The model's package name, and the question that it answers.
    presets
        Name -> the values that differ from the defaults. The first is the defaults themselves.
    compute, answer
        The library's result for some values, and that result in words.
    code
        The library calls for some values, as source whose last line sets ``answer`` to the
        answer's number.
    follow
        Given the name of a control that the user changed, the other values that change with it.
    version, older
        The version of the page's files and links, and for each earlier one the step to the next:
        the values that it implies for what it lacks, or a function of the values that it holds.
    example
        Whose the opening inputs are, as in "still the paper's".
    """

    model: str
    title: str
    groups: Sequence[Group]
    presets: Mapping[str, Values]
    compute: Callable[[Values], Any]
    answer: Callable[[Values, Any], Answer]
    code: Callable[[Values], str]
    views: Sequence[View]
    assumptions: Sequence[str]
    follow: Callable[[str, Values], Values] | None = None
    version: int = 1
    older: Mapping[int, Values | Callable[[Values], Values]] = field(default_factory=dict)
    example: str = "the example's"

    @cached_property
    def controls(self) -> dict[str, Control]:
        """Every control by name, those on the views included."""
        holders: list[Group | View] = [*self.groups, *self.views]
        shown = [c for holder in holders for c in holder.controls if isinstance(c, Control)]
        return {c.name: c for each in [*shown, CASE_NAME] for c in (each, *each.companions)}

    @cached_property
    def optional(self) -> set[str]:
        """The controls that a file or a link may leave out."""
        return {CASE_NAME.name, *(c.name for x in self.controls.values() for c in x.companions)}

    @cached_property
    def data(self) -> set[str]:
        """The controls that hold a record, not a belief or a cost."""
        on_tab = [c for view in self.views if view.title == YOUR_DATA for c in view.controls]
        held = [c for c in self.controls.values() if isinstance(c, Data)]
        found = [c for c in [*on_tab, *held] if isinstance(c, Control)]
        return {c.name for each in found for c in (each, *each.companions)}

    def preset(self, name: str) -> Values:
        return {**self.defaults(), **self.presets[name]}

    def defaults(self) -> Values:
        return {name: copy.deepcopy(control.default) for name, control in self.controls.items()}

    def clean(self, values: Values) -> Values:
        return {name: control.clean(values[name]) for name, control in self.controls.items()}

    def changed(self, values: Values, changes: Mapping[str, Any]) -> Values:
        """Return the values after some changes, and after what follows from them."""
        for name in changes:
            _checks.choice("a control's name", name, self.controls)
        new = self.clean({**values, **changes})
        if self.follow:
            for name in changes:
                new |= {k: x for k, x in self.follow(name, new).items() if k not in changes}
        return self.clean(new)

    def run(self, values: Values) -> Run:
        result = self.compute(values)
        return Run(values, result, self.answer(values, result))
