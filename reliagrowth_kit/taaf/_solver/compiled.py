"""Many runs at once. Only simulations import this module, and with it numba."""

from typing import Any

import numpy as np
from numba.extending import register_jitable

from reliagrowth_kit._jit import jit
from reliagrowth_kit.taaf import lookahead
from reliagrowth_kit.taaf._solver import steps
from reliagrowth_kit.taaf._solver.steps import NO_SIGNAL
from reliagrowth_kit.taaf.lookahead import FLOOR, FRAGILE, HORIZONS, LAST_STAGE, PATIENCE, UPSET
from reliagrowth_kit.taaf.rules import Rule

for _formula in (
    *(steps.after, steps.smoothing, steps.fries, steps.estimates),
    *(steps.u_max, steps.u_exp, steps.stops, steps.fries_surely_goes_on),
):
    register_jitable(error_model="numpy", forceinline=True)(_formula)
_first_signal = jit(error_model="numpy")(steps.first_signal)
_uniforms, _grow = jit()(steps.uniforms), jit()(steps.grow)

_TABLES_TOO_SHORT = -2


@jit(fastmath=True)
def _look_ahead(passed: np.ndarray, lot_size: int, tables: Any, weights: np.ndarray) -> int:
    """Return the trial of the first signal: `lookahead.Belief`, as one loop."""
    levels, gains, prior = tables
    curves = len(weights)
    stage, mean = 0, 0.0
    for i in range(curves):
        weights[i] = prior[i]
        mean += prior[i] * levels[0, i]
    for t in range(len(passed) + 1):
        for j, h in enumerate(HORIZONS):
            gain = 0.0
            for i in range(curves):
                gain += weights[i] * gains[stage, j, i]
            if max(lot_size - t - h, 0) * PATIENCE * gain > h * mean:
                break
        else:
            return t
        if t == len(passed):
            break
        if passed[t]:
            scale, mean = 1 / mean, 0.0
            for i in range(curves):
                weights[i] = weights[i] * levels[stage, i] * scale + FLOOR
                mean += weights[i] * levels[stage, i]
        else:
            total = moved = mean = 0.0
            for i in range(curves):
                fails = 1 - levels[stage, i]
                share = UPSET * min(fails / FRAGILE, 1.0)
                total += weights[i] * fails
                moved += weights[i] * fails * share
                weights[i] *= fails * (1 - share)
            stage = min(stage + 1, LAST_STAGE)
            if stage == len(levels):
                return _TABLES_TOO_SHORT
            for i in range(curves):
                weights[i] = (weights[i] + moved * prior[i]) / total
                mean += weights[i] * levels[stage, i]
    return NO_SIGNAL


@jit()
def _play(
    keys: np.ndarray,
    curve: Any,
    lot_size: int,
    settings: Any,
    logs: np.ndarray,
    tables: Any,
    out: np.ndarray,
) -> int:
    """Write each run's four measures into a row of `out`, and return how many were done."""
    draws, reliability = np.empty(lot_size), np.empty(lot_size + 1)
    passed = np.empty(lot_size, np.bool_)
    weights, ceiling = np.empty(tables[0].shape[1]), curve[2]
    usual = 16.0
    for run in range(len(keys)):
        # Most runs are settled long before the lot is used up. So play a little more than is
        # usually needed, and replay further if that was too little: the stream is the same.
        tests, signal = min(int(1.4 * usual) + 4, lot_size), NO_SIGNAL
        while True:
            _uniforms(keys[run], draws[:tests])
            peak, peak_trial = _grow(draws[:tests], curve, lot_size, passed, reliability)
            if signal == NO_SIGNAL and len(weights):
                signal = _look_ahead(passed[:tests], lot_size, tables, weights)
            elif signal == NO_SIGNAL:
                signal = _first_signal(passed[:tests], lot_size, settings, logs)
            if signal == _TABLES_TOO_SHORT:
                return run
            if signal != NO_SIGNAL and (lot_size - tests) * ceiling <= peak:
                break
            tests = min(2 * tests, lot_size)
        usual += 0.1 * (max(signal, lot_size - peak / ceiling if ceiling else 0) - usual)
        out[run, 0] = signal - peak_trial
        out[run, 1] = reliability[signal]
        out[run, 2] = max(1 - (lot_size - signal) * reliability[signal] / peak, 0) if peak else 0
        out[run, 3] = signal / lot_size
    return len(keys)


def _tables(rule: Rule, blocks: int) -> tuple[np.ndarray, ...]:
    """Return look-ahead's levels, gains and prior; empty for any other rule."""
    if not isinstance(rule, lookahead.LookAhead):
        return np.empty((0, 0)), np.empty((0, 0, 0)), np.empty(0)
    parts = [lookahead.block(rule, i) for i in range(blocks)]
    tables = parts[0] if blocks == 1 else map(np.concatenate, zip(*parts, strict=True))
    return *tables, lookahead.prior(rule)


def play(curve: Any, lot_size: int, rule: Rule, keys: np.ndarray) -> np.ndarray:
    """Return lag, achieved reliability, utility lost and fraction tested, one row a key."""
    unused = steps.Settings(steps.COUNT)
    settings = unused if isinstance(rule, lookahead.LookAhead) else rule._settings(lot_size)
    logs, out = steps.logarithms(lot_size), np.empty((len(keys), 4))
    done, blocks = 0, 1
    while done < len(keys):
        tables = _tables(rule, blocks)
        done += _play(keys[done:], curve, lot_size, settings, logs, tables, out[done:])
        blocks *= 2
    return out
