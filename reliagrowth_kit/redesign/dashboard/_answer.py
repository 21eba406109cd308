"""The page's answer in words, and what the record has to say about it."""

import math
from functools import partial

from reliagrowth_kit import redesign
from reliagrowth_kit._checks import InputError
from reliagrowth_kit._evidence import exact_bounds, passed
from reliagrowth_kit._words import amount, counted, listed, percent, typed
from reliagrowth_kit.redesign.dashboard import _settings
from reliagrowth_kit.redesign.evidence import _designs
from reliagrowth_kit.redesign.plots._words import systems
from reliagrowth_kit.ui.controls import Values
from reliagrowth_kit.ui.spec import Answer, Offer, Refusal

_FLAT = 0.01  # a move that loses less than this share is almost as good


def compute(values: Values) -> redesign.Plan:
    program, moves = _settings.first_program(values), _settings.MOVES.steps(values)
    try:
        return redesign.solve(program.after(moves))
    except InputError as error:
        offers = [_refit(values)] if redesign.weigh(program, moves).log_ratio == math.inf else []
        raise Refusal(str(error), parameter=error.parameter, offers=offers) from None


def answer(values: Values, plan: redesign.Plan) -> Answer:
    start, moves = _settings.first_program(values), _settings.MOVES.steps(values)
    weighing, conflict = redesign.weigh(start, moves), None
    alone, doubts = _record_alone(start, plan.program, moves)
    if weighing.conflict:
        ratio = amount(weighing.ratio, 2) if weighing.ratio < 1e12 else "over a trillion"
        conflict = "The record contradicts the prior: "
        conflict += f"it is {ratio} times as likely if nothing is assumed."
    own = "your" if _settings.MOVES.own(values) else "the example's"
    basis = f"After {own} {counted(len(moves), 'move')}, {typed(plan.program.budget)} is left"
    return Answer(
        *_advice(plan, "next" if moves else "first"),
        measure="Expected working systems",
        value=plan.value,
        decision=plan.first_action,
        format=",.1f",
        cautions=[*([] if conflict else doubts), *plan.cautions],
        basis=basis if moves else "No moves are entered, so this rests on the prior alone",
        alone=alone,
        conflict=conflict,
        offers=[_refit(values)] if conflict else [],
    )


def _advice(plan: redesign.Plan, when: str) -> tuple[str, str]:
    now, best = plan.program, plan.first_action
    if not now.systems:
        price = f"A system costs {typed(now.unit_cost)}, and you have {typed(now.budget)}."
        return "The budget buys no system.", price
    detail = f"Expect {systems(plan.value)} working systems"
    if best == "build":
        headline, detail = "Build now.", f"{detail} out of {now.systems:,}. "
        if len(now.actions) == 1:
            return headline, f"{detail}The budget cannot pay for a test or a redesign."
        detail += "No test or redesign was found to pay for itself."
    else:
        name = best.capitalize() if best in redesign.ACTIONS else f"Choose “{best}”"
        headline = f"{name} {when}."
        spent = sum(move.cost * plan.expected_moves[move.name] for move in now.options)
        detail += (
            f", against {systems(now.build_value)} if you built now. On average the plan spends "
            f"{amount(spent)} of the budget to raise reliability from "
            f"{percent(now.expected_reliability)} to {percent(plan.final_reliability)}."
        )
    close = [a for a, loss in plan.action_losses.items() if a != best and loss < _FLAT * plan.value]
    names = listed(f"{a}ing" if a in redesign.ACTIONS else f"“{a}”" for a in close)
    return headline, detail + f" Nearly as good, within 1%: {names}." * bool(close)


def _record_alone(
    start: redesign.Program, now: redesign.Program, moves: list[str]
) -> tuple[str, list[str]]:
    """Say what the present design's own tests show, and where the belief is far from that."""
    designs, said, doubts = _designs(start, moves), [], []
    for test in (move for move in now.options if isinstance(move, redesign.Test)):
        if count := designs[-1].get(test.name):
            kind = "" if test.name == "test" else f"on “{test.name}”, "
            said.append(kind + passed(*count))
            if not kind and now.acceleration != 1:
                low, high = (percent(1 - (1 - q) / now.acceleration) for q in exact_bounds(*count))
                said[-1] += f" under stress, or {low} to {high} in the field"
            lower, upper = exact_bounds(*count, confidence=0.99)
            chance = sum(s * q for s, q in zip(now.prior, test.pass_probabilities, strict=True))
            if not lower <= min(chance, 1) <= upper:
                doubts.append(
                    f"The belief expects {kind}{percent(chance)} to pass, which is far from the "
                    "record. Check the prior, and that some state is like your design."
                )
    since = " since the last redesign" * (len(designs) > 1)
    return f"The record alone{since}: {'; '.join(said) or 'no test yet'}." * bool(moves), doubts


def _refit(values: Values) -> Offer:
    return Offer("Use a prior that fits the record", partial(_fitted, values))


def _fitted(values: Values) -> Values:
    start, moves = _settings.first_program(values), _settings.MOVES.steps(values)
    fit, share = redesign.fit_prior(start, moves), round(1 / start.states, 4)
    prior = [*[share] * (start.states - 1), round(1 - share * (start.states - 1), 4)]
    changes: Values = {"prior": prior, "reliabilities": list(fit.reliabilities)}
    if fit.transition != start.transition:
        changes |= {"transition": _settings.in_digits(fit.transition), "own_matrix": True}
    if fit.extra_moves != start.extra_moves:
        changes["extra_moves"] = _settings.written(fit.extra_moves)
    return changes
