"""From the controls' values to a record, its fit and the advice, and the same as source.

Each library call is held as a `partial`, so that the call that is shown is the one that ran.
"""

import operator
from functools import lru_cache, partial
from itertools import pairwise
from typing import Any

from reliagrowth_kit import InputError, _checks, tracking
from reliagrowth_kit._evidence import passed
from reliagrowth_kit._words import typed
from reliagrowth_kit.tracking import SteadyFit
from reliagrowth_kit.tracking.dashboard._settings import PLAN, RECORDS, stop_after, unit
from reliagrowth_kit.ui import source
from reliagrowth_kit.ui.controls import Values
from reliagrowth_kit.ui.spec import Offer, Refusal

_COLUMNS = {"times": ["times"], "intervals": ["end", "failures"], "stages": ["trials", "failures"]}
_fitted = lru_cache(maxsize=4)(operator.call)  # a new target does not change the fit
_advise = lru_cache(maxsize=4)(tracking.advise)  # the answer and the tab both need it


def _truth(values: Values) -> partial[Any]:
    if values["record"] == "stages":
        names = ["initial", "limit", *(["pace"] if values["growth"] == "gompertz" else [])]
        return partial(tracking.stage_curve, values["stage_count"], **{n: values[n] for n in names})
    law = {name: values[name] for name in ("growth_rate", "first_failure")}
    return partial(tracking.PowerLaw, **law, end=values["test_length"])


def truth(values: Values) -> Any:
    """Return the power law or the stages' reliabilities behind a simulated record, or None."""
    return None if values["source"] == "own" else _truth(values)()


def _draw(values: Values, true: Any) -> partial[Any]:
    sizes = {"times": {"failures": stop_after(values)}, "stages": {"trials": values["trials"]}}
    options = sizes.get(values["record"], {"intervals": values["interval_count"]})
    simulate = getattr(tracking, f"simulate_{values['record']}")
    return partial(simulate, true, **options, seed=values["seed"])


def _columns(values: Values) -> list[tuple[float, ...]]:
    kind = values["record"]
    if values["source"] == "own":
        rows = found.data if (found := RECORDS[kind].read(values)) else ()
        if kind == "times":
            return [tuple(rows)]
        return [tuple(row[name] for row in rows) for name in _COLUMNS[kind]]
    try:
        drawn = _draw(values, truth(values))()
    except InputError as error:  # the page has its own names for three of the parameters
        names = {"end": "test_length", "intervals": "interval_count", "stages": "stage_count"}
        name = error.parameter or ""
        _checks.complain(names.get(name, name), str(error).removeprefix(name).lstrip())
    return [tuple(column.tolist()) for column in ([drawn] if kind == "times" else drawn)]


def _end(values: Values, times: tuple[float, ...]) -> float | None:
    """Return the set time at which a test ended, or None if its last failure ended it."""
    if values["source"] != "own":
        return None if stop_after(values) else values["test_length"]
    if values["ending"] == "failure":
        return found.end if (found := RECORDS["times"].read(values)) else None
    if times and values["end"] < times[-1]:
        raise Refusal(
            f"A failure lies after the end: the last is at {typed(times[-1])} {unit(values)}, but "
            f"end is {typed(values['end'])}. Mend whichever is wrong.",
            parameter="end",
            offers=[Offer("End the test as the log says", {"ending": "failure"})],
        )
    return values["end"] or None


def _fit(values: Values) -> partial[Any] | None:
    columns = _columns(values)
    first, counts = columns[0], columns[-1]
    if values["record"] == "times":
        end, corrected = _end(values, first), values["bias_corrected"]
        if len(first) > 1:
            return partial(tracking.crow_amsaa, first, end=end, bias_corrected=corrected)
        if first or end:
            return partial(SteadyFit, len(first), end or first[0], ended_at_failure=not end)
    if not first:
        return None
    if values["record"] == "stages":
        if len(first) == 1:
            alone = passed(int(first[0] - counts[0]), int(first[0]))
            _checks.complain("stages", f"needs two stages to show growth. In this one, {alone}.")
        return partial(getattr(tracking, values["curve"]), *columns, method="likelihood")
    total = int(sum(counts))
    if total < 2 or not any(counts[1:]):
        return partial(SteadyFit, total, first[-1])
    return partial(tracking.crow_amsaa_grouped, *columns)


def compute(values: Values) -> Any:
    """Return the fit, or None while the user's record is empty."""
    call = _fit(values)
    try:
        return call and _fitted(call.func, *call.args, **call.keywords)
    except InputError as error:
        if error.parameter in ("end", "bias_corrected"):
            raise
        kind = values["record"]
        told = str(error) if error.parameter == kind else f"{kind} cannot be fitted: {error}"
        raise InputError(told, parameter=kind) from None


def goal(values: Values) -> Values:
    """Return the keywords of ``advise``."""
    target = values["target_reliability" if values["record"] == "stages" else "target"]
    return {"target": target, **{name: values[name] for name in ("confidence", "significance")}}


def advice(values: Values, fit: Any) -> tracking.Advice:
    return _advise(fit, **goal(values))


def plan(values: Values) -> list[tuple[float, float]]:
    """Return each planned phase's end and level. MTBFs do not apply to one-shot trials."""
    rows = found.data if (found := PLAN.read(values)) else ()
    phases = [(row["end"], row["planned"]) for row in rows]
    for row, ((before, _), (end, level)) in enumerate(pairwise([(0, 0), *phases]), 1):
        _checks.number(f"plan (the end in row {row})", end, above=before, at_most=1e150)
        _checks.number(f"plan (the level in row {row})", level, above=0, at_most=1e150)
    one_shot = values["record"] == "stages"
    return [] if one_shot and any(level > 1 for _, level in phases) else phases


def _written(call: partial[Any], *names: str) -> str:
    """Return the source of a call, with any `names` in place of its positional arguments."""
    arguments = map(source.Name, names) if names else call.args
    return source.call(f"tracking.{call.func.__name__}", *arguments, **call.keywords)


def code(values: Values) -> str:
    kind, call = values["record"], _fit(values)
    if call is None:
        return source.script("tracking", "failures = []  # no record yet", answer="len(failures)")
    names = ["ends" if name == "end" else name for name in _COLUMNS[kind]]
    if call.func is SteadyFit:  # it takes a count and a length, not the record
        lines, names = [], []
    elif values["source"] != "own":
        drawn = _written(_draw(values, source.Name("truth")))
        lines = [f"truth = {_written(_truth(values))}", f"{', '.join(names)} = {drawn}"]
    elif kind == "times":
        lines = [f"times = {RECORDS[kind].code(values)}.data"]
    else:
        lines = [f"rows = {RECORDS[kind].code(values)}.data"]
        pairs = zip(names, _COLUMNS[kind], strict=True)
        lines += [f"{name} = [row[{key!r}] for row in rows]" for name, key in pairs]
    advised = source.call("tracking.advise", source.Name("fit"), **goal(values))
    lines += [f"fit = {_written(call, *names)}", f"advice = {advised}"]
    return source.script("tracking", *lines, answer="advice.estimate")
