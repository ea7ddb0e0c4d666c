"""The Weibull–Hawkes log-likelihood (eqs. 15–17) and its gradient, in time linear in the events and the gaps."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from engine.base.arrays import Array
from engine.gauges.network import HEAVY, MISSING
from engine.heavy_rain.observed.events import Events
from engine.heavy_rain.observed.history import missing_day_chance
from engine.numerics.compiled import kernel
from engine.numerics.references import by_reference

EVENT, GAP, END = 0, 1, 2
_SERIES = tuple(1 / math.factorial(k) for k in range(11, -1, -1))
_FORGOTTEN = 45.0  # β times the days after which what is left of a memory is far below rounding


class Record(NamedTuple):
    """One gauge: its event times, its gaps in order as rows (from, to, chance of an event on each day), and its end."""

    times: Array
    gaps: Array
    end: float


@by_reference
class Timeline(NamedTuple):
    """Every gauge's events, gaps and end, in time order, packed for the kernel. Gauge j owns start[j]:start[j + 1]."""

    start: Array
    kind: Array
    time: Array  # of the event or the end; for a gap, of its end
    added: Array  # a rate that is added at an event, whose integral the caller accounts for
    log_time: Array
    log_from: Array  # of a gap's start
    wait: Array  # which of `lags` has passed since the entry before
    piece_start: Array  # gaps that touch are one entry, i, whose pieces are piece_start[i]:piece_start[i + 1]
    chance: Array  # of an event on each day of a piece
    span: Array  # which of `lags` is a piece's length
    lag_start: Array
    lags: Array  # each gauge's distinct intervals, so that each is exponentiated once


def records(events: Events) -> list[Record]:
    """Each gauge's record, to its last reading. Gaps are cut at the ends of months, where their chance changes."""
    chance = missing_day_chance(events)
    month_of_day = np.repeat(np.arange(chance.shape[1]), events.months.days)
    result = []
    for gauge, status in enumerate(events.status):
        end = int(np.flatnonzero(status != MISSING).max(initial=-1)) + 1
        label = np.where(status == MISSING, month_of_day, -1)[:end]
        cuts = np.flatnonzero(np.diff(label, prepend=-2, append=-2))
        first, last = cuts[:-1], cuts[1:]
        gaps = np.column_stack([first, last, chance[gauge, month_of_day[first]]])[label[first] >= 0]
        result.append(Record(np.flatnonzero(status == HEAVY) + 1.0, gaps, float(end)))
    return result


def pack(gauges: Sequence[Record]) -> Timeline:
    """Lay records out for the kernel."""
    parts = []
    for times, pieces, end in gauges:
        first = np.flatnonzero(pieces[:, 0] != np.append(np.nan, pieces[:-1, 1]))
        sizes = np.diff(first, append=len(pieces))
        kind = np.concatenate([np.full(len(times), EVENT), np.full(len(first), GAP), [END]])
        begins = np.concatenate([times, pieces[first, 0], [end]])
        ends = np.concatenate([times, pieces[first + sizes - 1, 1], [end]])
        order = np.lexsort((kind, ends))
        kind, begins, ends, owned = kind[order], begins[order], ends[order], np.zeros(len(kind), int)
        owned[kind == GAP] = sizes
        intervals = np.concatenate([begins - np.append(0, ends[:-1]), pieces[:, 1] - pieces[:, 0]])
        lags, which = np.unique(intervals, return_inverse=True)
        wait, span = np.split(which.astype(np.uint32), [len(kind)])
        # Time 0 gets a logarithm so low that t^η and its slope are both 0.
        log_ends, log_begins = (np.log(t, out=np.full(len(t), -1e300), where=t > 0) for t in (ends, begins))
        parts.append((kind.astype(np.int8), ends, log_ends, log_begins, wait, owned, pieces[:, 2], span, lags))
    kind, time, log_time, log_from, wait, owned, chance, span, lags = map(np.concatenate, zip(*parts, strict=True))
    start, lag_start = (np.cumsum([0, *(len(part[column]) for part in parts)]) for column in (0, -1))
    added, piece_start = np.zeros(len(time)), np.append(0, owned.cumsum())
    return Timeline(start, kind, time, added, log_time, log_from, wait, piece_start, chance, span, lag_start, lags)


@kernel
def powers(log_base: Array, exponent: float, scale: float) -> Array:
    """scale·base^exponent. Near 1 it is a series and four squarings, which unlike `exp` run on vector registers."""
    result, far = np.empty(len(log_base)), 0
    for i in range(len(result)):
        x, value = exponent * log_base[i] / 16, 0.0
        far += abs(x) > 0.25
        for term in _SERIES:
            value = value * x + term
        for _ in range(4):
            value *= value
        result[i] = scale * value
    for i in range(len(result) if far else 0):
        result[i] = scale * math.exp(exponent * log_base[i])
    return result


@kernel
def log_likelihood(
    line: Timeline, gauge: int, log_gamma: float, eta: float, alpha: float, beta: float
) -> tuple[float, float, float, float, float]:
    """One gauge's log-likelihood, and its derivatives by log γ, η, α and β.

    `memory` is Σ exp(−β(t − tₖ)) over the past. Its integral over any observed stretch is what it gained from events
    less what it still holds, over β; `spent` gathers that numerator.
    """
    lags = line.lags[line.lag_start[gauge] : line.lag_start[gauge + 1]]
    fade = np.empty(len(lags))
    for i in range(len(lags)):
        fade[i] = math.exp(-beta * lags[i])
    begin, end = line.start[gauge], line.start[gauge + 1]
    kinds, waits, log_times, added = (
        line.kind[begin:end],
        line.wait[begin:end],
        line.log_time[begin:end],
        line.added[begin:end],
    )
    rates = powers(log_times, eta - 1, eta * math.exp(log_gamma))
    daily_loss = -math.expm1(-beta)
    lifetime = 1 / daily_loss
    memory = d_memory = spent = d_spent = 0.0
    background = d_background = 0.0
    log_sum, product = 0.0, 1.0
    by_gamma = by_eta = by_alpha = by_beta = 0.0
    for k in range(len(kinds)):
        wait, log_time = waits[k], log_times[k]
        d_memory = (d_memory - lags[wait] * memory) * fade[wait]
        memory *= fade[wait]
        if kinds[k] == EVENT:
            rate = rates[k]
            intensity = rate + alpha * memory + added[k]
            if not intensity > 1e-200:
                return -np.inf, 0.0, 0.0, 0.0, 0.0
            product *= intensity  # one logarithm serves many events
            if not 1e-100 < product < 1e100:
                log_sum, product = log_sum + math.log(product), 1.0
            share = 1 / intensity
            by_gamma += rate * share
            by_eta += rate * share * log_time
            by_alpha += memory * share
            by_beta += d_memory * share
            memory += 1
            spent += 1
            continue
        spent -= memory
        d_spent -= d_memory
        i = begin + k
        so_far = math.exp(log_gamma + eta * log_time)
        if kinds[k] == END:
            background += so_far
            d_background += so_far * log_time
            continue
        before = math.exp(log_gamma + eta * line.log_from[i])
        background -= so_far - before
        d_background -= so_far * log_time - before * line.log_from[i]
        first, last = line.piece_start[i], line.piece_start[i + 1]
        recent, elapsed = last, 0.0
        while recent > first and beta * elapsed < _FORGOTTEN:
            recent -= 1
            elapsed += lags[line.span[recent]]
        if recent > first:
            memory = d_memory = 0.0
        spans, chances = line.span[recent:last], line.chance[recent:last]
        for piece in range(len(spans)):
            days, kept = lags[spans[piece]], fade[spans[piece]]
            gained = (1 - kept if kept < 0.9 else -math.expm1(-beta * days)) * lifetime
            d_gained = (days * kept - gained * (1 - daily_loss)) * lifetime
            d_memory = (d_memory - days * memory) * kept + chances[piece] * d_gained
            memory = memory * kept + chances[piece] * gained
        spent += memory
        d_spent += d_memory
    return (
        log_sum + math.log(product) - max(background, 0.0) - alpha / beta * spent,
        by_gamma - background,
        by_eta + by_gamma / eta - d_background,
        by_alpha - spent / beta,
        alpha * by_beta - alpha / beta * (d_spent - spent / beta),
    )
