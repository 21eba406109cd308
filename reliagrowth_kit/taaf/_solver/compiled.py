"""Many runs at once. Only simulations import this module, and with it numba."""

from __future__ import annotations

from typing import Any

import numpy as np

from reliagrowth_kit._jit import jit
from reliagrowth_kit.taaf import lookahead
from reliagrowth_kit.taaf._solver import steps
from reliagrowth_kit.taaf._solver.steps import NO_SIGNAL
from reliagrowth_kit.taaf.rules import Rule

_uniforms = jit()(steps.uniforms)
_grow = jit()(steps.grow)
_watch = jit(error_model="numpy")(steps.watch)

_TABLES_TOO_SHORT = -2


@jit(fastmath=True)
def _look_ahead(passed: np.ndarray, lot_size: int, tables: Any, weights: np.ndarray) -> int:
    """Return the trial of the first signal: `lookahead.Belief`, as one loop."""
    levels, gains, prior, horizons, patience, reshare, floor, last_stage = tables
    curves = len(weights)
    for i in range(curves):
        weights[i] = prior[i]
    stage = 0
    for t in range(len(passed) + 1):
        mean = 0.0
        for i in range(curves):
            mean += weights[i] * levels[stage, i]
        for j, h in enumerate(horizons):
            gain = 0.0
            for i in range(curves):
                gain += weights[i] * gains[stage, j, i]
            if max(lot_size - t - h, 0) * patience * gain > h * mean:
                break
        else:
            return t
        if t == len(passed):
            break
        if passed[t]:
            for i in range(curves):
                weights[i] = weights[i] * levels[stage, i] / mean + floor
        else:
            total = 0.0
            for i in range(curves):
                weights[i] *= 1 - levels[stage, i]
                total += weights[i]
            for i in range(curves):
                weights[i] = weights[i] * ((1 - reshare) / total) + reshare * prior[i]
            stage = min(stage + 1, last_stage)
            if stage == len(levels):
                return _TABLES_TOO_SHORT
    return NO_SIGNAL


@jit()
def _play(
    keys: np.ndarray,
    truth: Any,
    lot_size: int,
    settings: Any,
    logs: np.ndarray,
    tables: Any,
    out: np.ndarray,
) -> int:
    """Write each run's four measures into a row of `out`, and return how many were done."""
    draws, reliability = np.empty(lot_size), np.empty(lot_size + 1)
    passed = np.empty(lot_size, np.bool_)
    weights, no_trace = np.empty(tables[0].shape[1]), np.empty((0, 4))
    ceiling = truth[2]
    usual = 16.0
    for run in range(len(keys)):
        # Most runs are settled long before the lot is used up. So play a little more than is
        # usually needed, and replay further if that was too little: the stream is the same.
        tests, signal = min(int(1.4 * usual) + 4, lot_size), NO_SIGNAL
        while True:
            _uniforms(keys[run], draws[:tests])
            peak, peak_trial = _grow(draws[:tests], truth, lot_size, passed, reliability)
            if signal == NO_SIGNAL and len(weights):
                signal = _look_ahead(passed[:tests], lot_size, tables, weights)
            elif signal == NO_SIGNAL:
                signal = _watch(passed[:tests], lot_size, settings, logs, no_trace)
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


def _tables(rule: Rule, blocks: int) -> tuple[Any, ...]:
    levels, gains = np.empty((0, 0)), np.empty((0, 0, 0))
    if isinstance(rule, lookahead.LookAhead):
        parts = [lookahead.block(rule, index) for index in range(blocks)]
        levels, gains = parts[0] if blocks == 1 else map(np.concatenate, zip(*parts, strict=True))
    constants = lookahead.PATIENCE, lookahead.RESHARE, lookahead.FLOOR, lookahead.LAST_STAGE
    return levels, gains, lookahead.PRIOR, np.array(lookahead.HORIZONS, np.int64), *constants


def play(truth: Any, lot_size: int, rule: Rule, keys: np.ndarray) -> np.ndarray:
    """Return lag, achieved reliability, utility lost and fraction tested, one row a key."""
    unused = (steps.COUNT, False, 0.0, 0.0, False)
    settings = unused if isinstance(rule, lookahead.LookAhead) else rule._settings(lot_size)
    logs, out = steps.logarithms(lot_size), np.empty((len(keys), 4))
    done, blocks = 0, 1
    while done < len(keys):
        tables = _tables(rule, blocks)
        done += _play(keys[done:], truth, lot_size, settings, logs, tables, out[done:])
        blocks *= 2
    return out
