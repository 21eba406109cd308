"""redesign's bounds, conflict check and plans, against truths that the prior may not foresee."""

from __future__ import annotations

from dataclasses import replace
from functools import cache
from itertools import product

import numpy as np

from benchmarks.trust.rows import Coverage, Loss
from reliagrowth_kit import redesign
from reliagrowth_kit._evidence import exact_bounds

STATES = [(0.3, 0.6, 0.9), (0.1, 0.5, 0.9), (0.9, 0.95, 0.99), (0.99, 0.999, 0.9999)]
REDESIGNS = {"growth": (0.05, 0.75), "decline": (0.05, 0.25), "no change": (1, 0.5)}
SPREAD_WARNING = "These chances hold only if your prior and your matrix are right."


def programs(quick: bool) -> dict[str, redesign.Program]:
    return {
        f"reliabilities {r[0]} to {r[-1]}, {name}": redesign.Program(
            400, 3, 6, r, redesign.transition_matrix(3, *REDESIGNS[name]), [1 / 3] * 3
        )
        for r, name in product(STATES[::2] if quick else STATES, REDESIGNS)
    }


def delivered(plan: redesign.Plan, truth: redesign.Program) -> float:
    """Return the working systems that a plan gives in a world that it was not made for."""
    links, systems, _ = plan._nodes
    effects = [move.effects for move in truth.options]

    @cache
    def value(node: int) -> np.ndarray:
        move, *onward = links[node]
        if move < 0:
            return systems[onward[0]] * np.array(truth.reliabilities)
        return sum(m @ value(n) for m, n in zip(effects[move], onward, strict=False))

    return float(value(len(links) - 1) @ truth.prior)


def loss_row(what: str, losses: dict[str, float], limit: float) -> Loss:
    where = max(losses, key=lambda name: losses[name])
    return Loss(what, float(np.mean(list(losses.values()))), float(losses[where]), where, limit)


def record_alone(random: np.random.Generator) -> Coverage:
    covered = {}
    for r, trials in product((0.3, 0.5, 0.8, 0.9, 0.99, 0.9999), (1, 3, 10, 30, 100, 1400)):
        counts, times = np.unique(random.binomial(trials, r, 4000), return_counts=True)
        lower, upper = np.transpose([exact_bounds(int(count), trials) for count in counts])
        covered[f"reliability {r}, {trials} tests"] = times @ ((lower <= r) & (r <= upper)) / 4000
    where = min(covered, key=lambda name: covered[name])
    return Coverage("The record alone, for the present design", 0.9, float(covered[where]), where)


def no_false_conflict(random: np.random.Generator, quick: bool) -> Coverage:
    """Make records from the prior itself, and look for a conflict after every fifth move."""
    calm = {}
    for name, program in list(programs(True).items())[: 2 if quick else 6]:
        records = []
        for seed in random.integers(2**32, size=50 if quick else 300).tolist():
            choices = random.choice(["redesign", "test"], 30, p=[0.15, 0.85]).tolist()
            moves = redesign.play(program, choices, seed=seed).moves
            looks = (redesign.weigh(program, moves[:n]) for n in range(5, 31, 5))
            records.append(not any(look.conflict for look in looks))
        calm[name] = float(np.mean(records))
    where = min(calm, key=lambda name: calm[name])
    return Coverage("No false conflict in 30 moves, on a right prior", 0.95, calm[where], where)


def outcome_range(quick: bool, prior: tuple[float, ...] | None) -> Coverage:
    covered = {}
    for name, program in programs(quick).items():
        plan = redesign.solve(program)
        outcome = redesign.outcome_distribution(plan)
        true = replace(plan, program=replace(program, prior=prior or program.prior))
        working = redesign.simulate(true, runs=4000, seed=1).working
        covered[name] = working.between(outcome.quantile(0.05), outcome.quantile(0.95)).mean()
    where = min(covered, key=lambda name: covered[name])
    what = f"Working systems, {'worst state for certain' if prior else 'right prior'}"
    return Coverage(what, 0.9, float(covered[where]), where, SPREAD_WARNING if prior else "")


def right_prior(quick: bool) -> Loss:
    losses = {}
    for name, program in programs(quick).items():
        knowing = np.mean([redesign.solve(replace(program, prior=s)).value for s in np.eye(3)])
        losses[name] = 1 - redesign.solve(program).value / knowing
    return loss_row("The plan on a right prior, against knowing the state", losses, 0.04)


def wrong_prior(random: np.random.Generator, quick: bool) -> Loss:
    """Be sure of the best state, run 15 tests of a worse design, and take the page's advice."""
    losses = {}
    for (name, program), worst in product(programs(quick).items(), (None, 0.05)):
        r = (worst or program.reliabilities[0], *program.reliabilities[1:])
        sure = replace(program, prior=(0, 0, 1))
        truth = replace(program, budget=400 - 15 * 3, reliabilities=r, prior=(1, 0, 0))

        @cache
        def advised(
            passes: int, sure: redesign.Program = sure, truth: redesign.Program = truth
        ) -> float:
            moves = ["pass"] * passes + ["fail"] * (15 - passes)
            taken = (
                redesign.fit_prior(sure, moves) if redesign.weigh(sure, moves).conflict else sure
            )
            return delivered(redesign.solve(taken.after(moves)), truth)

        got = np.mean([advised(n) for n in random.binomial(15, r[0], 5 if quick else 200).tolist()])
        losses[f"{name}, truly {r[0]}"] = 1 - got / redesign.solve(truth).value
    return loss_row("The plan after 15 tests on a far-off prior, refitted if offered", losses, 0.04)


def run(quick: bool) -> list[Coverage | Loss]:
    random = np.random.default_rng(1)
    return [
        record_alone(random),
        no_false_conflict(random, quick),
        outcome_range(quick, None),
        outcome_range(quick, (1, 0, 0)),
        right_prior(quick),
        wrong_prior(random, quick),
    ]
