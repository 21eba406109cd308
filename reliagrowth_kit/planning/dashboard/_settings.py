"""The page's controls, and the library's arguments that they describe."""

from reliagrowth_kit import planning, records
from reliagrowth_kit._checks import InputError
from reliagrowth_kit.planning.simulation import FinalTest
from reliagrowth_kit.ui import levels
from reliagrowth_kit.ui.controls import Number, Sheet, Values, seed
from reliagrowth_kit.ui.spec import Group

# The made-up examples: a repairable system's figure, and then a one-shot item's.
EXAMPLES = {"initial": (100, 0.8), "goal": (200, 0.9), "requirement": (120, 0.8)}
EXAMPLES |= {"lags": (500, 5), "length": (2000, 78)}
_ENDS = ((1000, 2500, 4000), (20, 50, 80))
_ALLOWED = 12

# fmt: off
_TABLE = records.Table("phases", [
    records.Column("end", "Phase ends at", names="ends, phase end, end of phase, end time, "
                   "cumulative time, cumulative hours, cumulative trials, cumulative test time"),
    records.Column("lag", "Its own lag", optional=True, unit_of="end",
                   names="lags, lag time, delay, fix lag"),
], example=[(1000, 500), (2500, 500), (4000, 250)])
SHORT = _TABLE.write([(40, 0)])
PHASES = Sheet("phases", "Phases of the test", "", record=_TABLE, examples=(SHORT,),
               new_row=("", ""), tip="One row a phase: all the test time, or trials, by its end.")


def _rows(values: Values) -> list[Values]:
    found = PHASES.read(values)
    example = [{"end": end, "lag": None} for end in _ENDS[values["one_shot"]]]
    return list(found.data) if found and found.data else example


def _some_lag_is_blank(values: Values) -> bool:
    unread = isinstance(PHASES.attempt(values), InputError)
    return unread or any(row.get("lag") is None for row in _rows(values))


def _final_test(values: Values) -> bool:
    return values["length"] != 0


GROUPS = [
    Group("Start and goal", [
        levels.level(EXAMPLES, "initial", "Start",
                     tip="MTBF is the mean time between failures. What do you expect on day one?"),
        levels.level(EXAMPLES, "goal", "Goal",
                     tip="What the design is to have once the last fixes are in."),
        levels.ONE_SHOT,
    ]),
    Group("Fixes", [
        Number("strategy", "Share that can be fixed", 0.95, symbol="s", low=0.5, high=1,
               step=0.01, tip="The share of the initial failure rate whose causes you would fix."),
        Number("effectiveness", "Share that a fix removes", 0.7, symbol="d", low=0.3, high=1,
               step=0.01, tip="The share of a failure mode's rate that its fix removes."),
        levels.length(EXAMPLES, "lags", "Lag of a fix", high=2000, when=_some_lag_is_blank,
                      tip="A mode seen later than this before a phase ends waits for the next."),
        Number("shortfall", "What if fixes fall short by", 0, low=0, high=0.3, step=0.01,
               tip="The plan stays as it is, but fixes really remove d less this."),
    ]),
    Group("The final test", [
        levels.length(EXAMPLES, "length", "Length of the final test", high=10_000,
                      tip="The demonstration that ends the program; 0 if there is none."),
        Number("allowed", "Failures that it allows", _ALLOWED, low=0, high=50, whole=True,
               when=_final_test, tip="One more than this fails the test."),
        levels.loss(when=_final_test),
    ], folded=True),
    Group("Unit and seed", [levels.UNIT, seed()], folded=True),
]

REQUIREMENT = levels.level(EXAMPLES, "requirement", "Requirement in service",
                           tip="What the contract asks for. The goal should lie well above it.")
IDEALIZED = [
    Number("growth_rate", "Growth rate", 0.3, symbol="g", low=0.05, high=0.7, step=0.01,
           when=levels.timed, tip="Duane's slope: how steeply the MTBF climbs on log-log axes."),
    Number("confidence", "Confidence of the lower bound", 0.8, low=0.55, high=0.95, step=0.05,
           when=levels.timed, tip="How surely the growth test itself is to show the requirement."),
]
# fmt: on


def terms(values: Values) -> Values:
    """Return the arguments of `pm2`."""
    rows = _rows(values)
    names = ("initial", "goal", "strategy", "effectiveness", "one_shot")
    lags = [values["lags"] if row.get("lag") is None else row["lag"] for row in rows]
    return {name: values[name] for name in names} | {"ends": [r["end"] for r in rows], "lags": lags}


def draws(values: Values) -> Values:
    """Return the arguments of `simulate`, with as many runs as a slider's move has time for."""
    real = round(values["effectiveness"] - values["shortfall"], 12)
    runs = min(max(60_000 // len(_rows(values)), 2000), 20_000)
    return {"runs": runs, "seed": values["seed"], "effectiveness": real}


def requirement(values: Values) -> float:
    """Return the requirement, or 0 if it is the example's beside a goal of the user's own."""
    made_up = [values[x] == EXAMPLES[x][values["one_shot"]] for x in ("requirement", "goal")]
    return 0 if made_up == [True, False] else values["requirement"]


def final_test_is_made_up(values: Values) -> bool:
    example = EXAMPLES["length"][values["one_shot"]], _ALLOWED
    return (values["length"], values["allowed"]) == example


def final_test(values: Values, programs: planning.Programs) -> FinalTest | None:
    terms = (values[name] for name in ("length", "allowed", "loss"))
    return programs.final_test(*terms) if _final_test(values) else None
