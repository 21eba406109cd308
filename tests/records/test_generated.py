"""A generated log, in any layout, gives its own data back or a question: never other data."""

import csv
import datetime
import io
import random
from itertools import accumulate, pairwise

import pytest

from reliagrowth_kit import InputError, records

RUNS = 400
NOTES = ["seal leak", "relay stuck", "", "pump noise, again", "cable 2 chafed", "fan"]


def written(rng, columns):
    """Write columns of (header, cells) with some separator, decimal mark, order and trimmings."""
    columns = list(columns)
    count = len(columns[0][1])
    first = datetime.date(2025, 1, 1) + datetime.timedelta(rng.randrange(300))
    days = [first + datetime.timedelta(n) for n in accumulate(rng.choices(range(1, 30), k=count))]
    style = rng.choice(["%Y-%m-%d", "%d.%m.%Y", "%d %b %Y", "%m/%d/%Y"])
    ordering = [
        (rng.choice(["No", "#", "Entry", "Seq"]), list(range(1, count + 1))),
        ("Date", [day.strftime(style) for day in days]),
    ]
    ordering = rng.sample(ordering, rng.randrange(3))
    columns += ordering + [("Note", rng.choices(NOTES, k=count))] * rng.randrange(2)
    rng.shuffle(columns)
    separator = rng.choice(",;\t|")
    mark = rng.choice(".,") if separator != "," else "."
    case = rng.choice([str, str.upper, str.lower])
    rows = [
        [f"{x:.10g}".replace(".", mark) if isinstance(x, float) else x for x in row]
        for row in zip(*(cells for _, cells in columns), strict=True)
    ]
    if ordering and rng.random() < 0.4:
        rows.reverse()
    title = rng.choice([[], [["Growth test of the B model"], []], [["Project", "Kestrel"]]])
    writer = csv.writer(file := io.StringIO(), delimiter=separator)
    writer.writerows([*title, [case(name) for name, _ in columns], *rows])
    return file.getvalue()


def failure_log(rng):
    units = [f"P{n}" for n in range(1, rng.choice([1, 1, 2, 4]) + 1)]
    ended = len(units) > 1 or rng.random() < 0.6
    form = rng.choice(["plain", "plain", "gaps", "meter", "duration"])
    failure, end, other = rng.choice(
        [("Failure", "End", "Inspection"), ("F", "EOT", "PM"), ("fail", "suspended", "service")] * 3
        + [("Ausfall", "Ende", "Wartung")]
    )
    rows, clocks, failures = [], {}, []
    for unit in units:
        gaps = (rng.randrange(1, 900) / 4 for _ in range(rng.randrange(3, 9)))
        times = list(accumulate(gaps))
        events = [failure, *rng.choices([failure, other], [3, ended], k=len(times) - 2)]
        events.append(end if ended else failure)
        failures += [t for t, event in zip(times, events, strict=True) if event == failure]
        clocks[unit] = times[-1]
        if form == "gaps":
            times = [b - a for a, b in pairwise([0, *times])]
        elif form == "meter":
            zero = float(rng.randrange(1, 5000))
            times, events = [zero + t for t in [0, *times]], ["Start", *events]
        elif form == "duration":
            times = [f"{t // 1:.0f}:{t % 1 * 60:02.0f}" for t in times]
        rows += zip([unit] * len(times), times, events, strict=True)
    names = ["Hours", "Test time (h)", "Cumulative hours", "Operating hours", "Laufzeit"]
    name = rng.choice(["TBF", "Hours since last event", "Abstand"] if form == "gaps" else names)
    headers = [rng.choice(["Unit", "Serial no.", "Prototype", "Prüfling"]), name]
    headers.append(rng.choice(["Event", "Type", "Status", "Ereignis"]))
    columns = list(zip(headers, map(list, zip(*rows, strict=True)), strict=True))
    columns = columns[len(units) == 1 : 3 if ended or form == "meter" else 2]
    pooled = sorted(sum(min(t, length) for length in clocks.values()) for t in failures)
    truth = tuple(pooled), sum(clocks.values()) if ended else None
    return written(rng, columns), truth


def trials(rng):
    letters = "".join(rng.choices("SSF", k=rng.randrange(3, 15)))
    name, passed, failed = rng.choice(
        [("Result", "Pass", "Fail"), ("Test outcome", "Success", "Failure (valve)")] * 2
        + [("Passed", 1, 0), ("Failed", "no", "yes"), ("Result", 0, 1), ("Wynik", "OK", "NOK")]
    )
    cells = [passed if letter == "S" else failed for letter in letters]
    return written(rng, [(name, cells)]), (letters, None)


def stages(rng):
    tested = rng.choices(range(2, 40), k=rng.randrange(3, 7))
    failed = [rng.randrange(n // 2 + 1) for n in tested]
    survived = [n - f for n, f in zip(tested, failed, strict=True)]
    columns = [
        rng.choice([("Trials", tested), ("Cumulative trials", list(accumulate(tested)))]),
        rng.choice(
            [
                ("Failures", failed),
                ("Number of successful tests", survived),
                ("Failures to date", list(accumulate(failed))),
            ]
        ),
    ]
    truth = tuple({"trials": n, "failures": f} for n, f in zip(tested, failed, strict=True))
    return written(rng, columns), (truth, None)


def intervals(rng):
    lengths = [rng.randrange(40, 900) / 2 for _ in range(rng.randrange(3, 7))]
    ends, failed = list(accumulate(lengths)), rng.choices(range(12), k=len(lengths))
    ranges = [f"{a:.10g}-{b:.10g}" for a, b in pairwise([0, *ends])]
    times = [
        [("End", ends)],
        [("Hours", ends)],
        [("Duration (h)", lengths)],
        [("Test hours", lengths), ("Total hours", ends)],
        [("Interval (h)", ranges)],
        [("From", [0, *ends[:-1]]), ("To", ends)],
    ]
    counts = [("Failures", failed), ("Cumulative failures", list(accumulate(failed)))]
    columns = rng.choice(times) + rng.sample(counts, rng.randrange(1, 3))
    truth = tuple({"end": t, "failures": f} for t, f in zip(ends, failed, strict=True))
    return written(rng, columns), (truth, ends[-1])


@pytest.mark.parametrize(
    ("record", "generate", "share_read"),
    [
        ("failure_times", failure_log, 0.55),
        ("trials", trials, 0.8),
        ("stages", stages, 0.95),
        ("intervals", intervals, 0.85),
    ],
)
def test_its_own_data_or_a_question(record, generate, share_read):
    read = 0
    for seed in range(RUNS):
        text, truth = generate(random.Random(seed))
        try:
            reading = records.understand(record, io.StringIO(text))
        except InputError as error:
            form = error.form
            assert "" in form.roles or not all(ask.chosen for ask in form.asks), (text, error)
            continue
        assert (reading.data, reading.end) == truth, text
        read += 1
    assert read >= share_read * RUNS
