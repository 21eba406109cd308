"""Tables of counts: one-shot stages, and failures per interval."""

from __future__ import annotations

import math
from functools import partial
from typing import Any

from reliagrowth_kit._words import counted
from reliagrowth_kit.records._headers import Record, count_lookup, names
from reliagrowth_kit.records._table import Table, write_rows

Rows = tuple[dict[str, Any], ...]

_FAILED = (
    "failures,failure,failed,fails,fail,f,faults,units failed,items failed,observed failures,"
    "failures observed"
)
OUTCOMES = names(
    tested="trials,tested,tests,n,attempts,shots,firings,sample size,samples,units tested,"
    "items tested,tests run,tests done",
    failed=_FAILED,
    survived="successes,success,successful,succeeded,survived,survivors,survivals,passed,passes,"
    "pass,s,ok,units passed,units survived",
)
_INTERVALS = names(
    end="end,ends,interval end,end of interval,end time,interval end time,period end,to,until,"
    "upper,stop,cumulative time,cumulative hours,cumulative test time,cum time,cum hours",
    time="time,times,t,hours,hrs,cycles,miles,km,days,test time,test hours,operating hours",
    start="start,interval start,start of interval,start time,period start,from,lower,begin",
    failed=_FAILED + ",count,counts,n,events,failures in interval,failures per interval",
)


def outcomes(table: Table) -> tuple[list[int], list[int]]:
    """Return the numbers tested and failed, from any two of tested, failed and survived."""
    given = {
        role: table.counts(role)
        for role in ("tested", "failed", "survived")
        if role in table.columns
    }
    if "tested" not in given:
        return [f + s for f, s in zip(*given.values(), strict=True)], given["failed"]
    tested = given.pop("tested")
    for i, (row, count) in enumerate(zip(table.rows, tested, strict=True)):
        for role, counts in given.items():
            if counts[i] > count:
                complaint = f"is more than the {count:,} tested. Mend one of the two."
                table.fail(row, table.column(role), complaint)
        if len(given) == 2 and given["failed"][i] + given["survived"][i] != count:
            complaint = "is not the failures plus the successes. Mend one, or delete a column."
            table.fail(row, table.column("tested"), complaint)
    if "failed" in given:
        return tested, given["failed"]
    table.note("failures worked out from the successes")
    return tested, [n - s for n, s in zip(tested, given["survived"], strict=True)]


def _read_stages(table: Table) -> tuple[Rows, str]:
    trials, failures = outcomes(table)
    if 0 in trials:
        row = table.rows[trials.index(0)]
        table.fail(row, min(table.used), "gives a stage with no trials. Delete the row.")
    if len(trials) > 2 and (2 * trials[-1], 2 * failures[-1]) == (sum(trials), sum(failures)):
        table.note("the last row equals the sum of the others, and was kept as a stage")
    rows = tuple({"trials": n, "failures": f} for n, f in zip(trials, failures, strict=True))
    totals = [(len(rows), "stage"), (sum(trials), "trial"), (sum(failures), "failure")]
    return rows, ", ".join(counted(*total) for total in totals)


def _read_intervals(table: Table) -> tuple[Rows, str]:
    role = "end" if "end" in table.columns else "time"
    ends, failures = table.numbers(role), table.counts("failed")
    before = [0.0, *ends[:-1]]
    for row, start, end in zip(table.rows, before, ends, strict=True):
        if end <= start:
            complaint = (
                f"is not after {start:.10g}, where its interval starts. "
                "Give each interval's end as a cumulative time, in rising order."
            )
            table.fail(row, table.column(role), complaint)
    if "start" in table.columns:
        for row, start, given in zip(table.rows, before, table.numbers("start"), strict=True):
            # Intervals in whole hours are often written 0-100, 101-200.
            if not math.isclose(given, start) and given != start + 1:
                complaint = f"should be {start:.10g}: intervals start at 0 and leave no gaps."
                table.fail(row, table.column("start"), complaint)
    rows = tuple({"end": t, "failures": f} for t, f in zip(ends, failures, strict=True))
    counts = f"{counted(len(rows), 'interval')}, {counted(sum(failures), 'failure')}"
    return rows, f"{counts}, ending at {ends[-1]:,.10g}"


STAGES = Record(
    role=partial(count_lookup, vocabulary=OUTCOMES),
    complete=lambda roles: len(roles) > 1,
    read=_read_stages,
    write=write_rows,
    template="stage,trials,failures\n1,12,6\n2,16,5\n3,20,4\n4,24,3\n5,30,2\n",
    needs="Name the columns Trials and Failures (or Successes), in a row above the numbers.",
)
INTERVALS = Record(
    role=partial(count_lookup, vocabulary=_INTERVALS),
    complete=lambda roles: "failed" in roles and bool(roles & {"end", "time"}),
    read=_read_intervals,
    write=write_rows,
    template="end,failures\n100,9\n200,6\n400,7\n700,5\n1000,3\n",
    needs="Name the columns End and Failures, in a row above the numbers.",
)
