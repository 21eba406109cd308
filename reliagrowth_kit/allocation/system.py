"""Components, and the series and parallel gates that join them into a system."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import KW_ONLY, asdict, dataclass, field, replace
from typing import Any

import numpy as np

from reliagrowth_kit import _checks as check
from reliagrowth_kit._lazy import pd
from reliagrowth_kit._results import Result

MAX_COMPONENTS = 1000
MAX_DEPTH = 100
MAX_NAME = 500
"""The most characters in a name."""
MAX_TESTS = 10**12
"""The most tests of one component, past or planned."""
MIN_COST, MAX_COST = 1e-9, 1e15
"""The range of a unit cost. `MAX_COST` is the largest budget too."""

PerComponent = Mapping[str, Any] | Sequence[Any]
"""Values by component name, or one for each component in order."""


@dataclass(frozen=True)
class Component:
    """A part that is tested on its own, each test ending in a pass or a failure.

    Its `name` is unique within a system, and `unit_cost` is that of one test. `tested` and `failed`
    are its results so far. `min_tests` and `max_tests` limit what any one run may give it.
    """

    name: str
    unit_cost: float
    tested: int = 0
    failed: int = 0
    _: KW_ONLY
    min_tests: int = 0
    max_tests: int | None = None

    def __post_init__(self) -> None:
        if not isinstance(self.name, str) or not self.name.strip() or len(self.name) > MAX_NAME:
            check.refuse("name", self.name, f"text of 1 to {MAX_NAME} characters")
        of = f" of {check.brief(self.name)}"
        cost = check.number("unit_cost" + of, self.unit_cost, above=0)
        check.number("unit_cost" + of, cost, at_least=MIN_COST, at_most=MAX_COST)
        tested = check.whole("tested" + of, self.tested, at_most=MAX_TESTS)
        failed = check.whole("failed" + of, self.failed)
        if failed > tested:
            check.refuse("failed" + of, failed, f"at most the {tested:,} tested")
        least = check.whole("min_tests" + of, self.min_tests, at_most=MAX_TESTS)
        most = self.max_tests
        if most is not None:
            most = check.whole("max_tests" + of, most, at_least=least, at_most=MAX_TESTS)
        vars(self).update(name=str(self.name), unit_cost=cost, tested=tested, failed=failed)
        vars(self).update(min_tests=least, max_tests=most)


@dataclass(frozen=True, repr=False)
class System(Result):
    """`parts` of which all must work (`kind` "series") or one ("parallel"); see `from_table`.

    `label` is a subsystem's name. `components` lists every component, left to right, and `depth`
    is the levels of nesting.
    """

    kind: str
    parts: tuple[Part, ...]
    _: KW_ONLY
    label: str = field(default="", compare=False)
    components: tuple[Component, ...] = field(init=False, compare=False)
    depth: int = field(init=False, compare=False)

    _shown = ("structure",)

    def __post_init__(self) -> None:
        check.choice("kind", self.kind, ("series", "parallel"))
        check.instance("label", self.label, str)
        parts = check.items("parts", self.parts, fewest=1, most=MAX_COMPONENTS)
        components: list[Component] = []
        for part in parts:
            if not isinstance(part, Part):
                check.refuse(f"each part of {self.kind}()", part, "a Component or a System")
            components += part.components if isinstance(part, System) else [part]
        depth = 1 + max((part.depth for part in parts if isinstance(part, System)), default=0)
        if len(components) > MAX_COMPONENTS:
            check.refuse("the number of components", len(components), f"at most {MAX_COMPONENTS:,}")
        if depth > MAX_DEPTH:
            check.refuse("the depth of nesting", depth, f"at most {MAX_DEPTH}")
        name, uses = Counter(c.name for c in components).most_common(1)[0]
        if uses > 1:
            why = "appears more than once. Each needs a name and test results of its own."
            raise check.InputError(f"The component {check.brief(name)} {why}", parameter="parts")
        vars(self).update(parts=tuple(parts), components=tuple(components), depth=depth)

    @property
    def names(self) -> tuple[str, ...]:
        """The components' names, left to right."""
        return tuple(c.name for c in self.components)

    @property
    def structure(self) -> str:
        """The system as text, in the form that `from_table` reads."""
        parts = [p.structure if isinstance(p, System) else _quoted(p.name) for p in self.parts]
        return f"{self.kind}({', '.join(parts)})"

    def after(self, tests: PerComponent, failures: PerComponent) -> System:
        """Return the system with one more run's results added.

        Both arguments are counts by name (a name left out counts 0), or lists in order.
        """
        made, failed = self._counts("tests", tests), self._counts("failures", failures)
        updated = []
        for c, n, f in zip(self.components, made, failed, strict=True):
            if f > n:
                check.refuse(f"failures of {check.brief(c.name)}", f, f"at most its {n:,} tests")
            updated.append(replace(c, tested=c.tested + n, failed=c.failed + f) if n else c)
        return self._with(iter(updated))

    def to_frame(self) -> pd.DataFrame:
        """Return one row for each component."""
        return pd.DataFrame(map(asdict, self.components)).rename(columns={"name": "component"})

    def _with(self, components: Iterator[Component]) -> System:
        parts = [
            p._with(components) if isinstance(p, System) else next(components) for p in self.parts
        ]
        return replace(self, parts=tuple(parts))

    @staticmethod
    def _of(system: Part) -> System:
        """Check a `system` argument; a lone component is a system too."""
        whole = series(system) if isinstance(system, Component) else system
        return check.instance("system", whole, System)

    def _entries(self, name: str, values: Any, default: Any) -> list[tuple[str, Any]]:
        """Put values in the components' order, each with the words that a complaint would use."""
        names = self.names
        # A Series is read by name if its index holds names, and otherwise in order like a list.
        is_series = getattr(values, "ndim", None) == 1 and hasattr(values, "to_dict")
        if is_series and values.index.is_unique and set(values.index) & set(names):
            values = values.to_dict()
        if isinstance(values, Mapping):
            if unknown := sorted(values.keys() - set(names), key=str):
                check.refuse(f"each key of {name}", unknown[0], "the name of a component")
            values = [values.get(key, default) for key in names]
        elif hasattr(values, "columns"):
            check.refuse(name, values, "a list, a dict or one column of a table")
        ordered = check.items(name, values, fewest=len(names), most=len(names))
        return [(f"{name} of {check.brief(k)}", x) for k, x in zip(names, ordered, strict=True)]

    def _counts(self, name: str, values: Any) -> list[int]:
        return [check.whole(*entry, at_most=MAX_TESTS) for entry in self._entries(name, values, 0)]

    def _named(self, values: Any) -> dict[str, Any]:
        return dict(zip(self.names, np.asarray(values).tolist(), strict=True))


Part = Component | System


def _quoted(name: str) -> str:
    return name if re.fullmatch(r"[\w.]+", name) else '"' + name.replace('"', '""') + '"'


def series(*parts: Part, label: str = "") -> System:
    """Join parts that must all work."""
    return System("series", parts, label=label)


def parallel(*parts: Part, label: str = "") -> System:
    """Join parts of which one working is enough."""
    return System("parallel", parts, label=label)
