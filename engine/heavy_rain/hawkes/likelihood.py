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
from engine.numerics.elementary import exp, split
from engine.numerics.references import by_reference

_MOST_FACTORS = 1000  # a product of so many numbers between 1 and 2 cannot overflow
_FORGOTTEN = 45.0  # β times the days after which what is left of a memory is far below rounding


class Record(NamedTuple):
    """One gauge: its event times, its gaps in order as rows (from, to, chance of an event on each day), and its end."""

    times: Array
    gaps: Array
    end: float


@by_reference
class Timeline(NamedTuple):
    """Every gauge's events and its stretches of observed days, in time order, packed for the kernel.

    Gauge j owns the events start[j]:start[j + 1]. Its stretches and lags, and each stretch's pieces, are found alike.
    """

    start: Array
    time: Array
    log_time: Array
    added: Array  # a rate that is added at an event, whose integral the caller accounts for
    wait: Array  # which of `lags` has passed since the event before, or since the stretch opened
    stretch_start: Array
    log_opens: Array
    log_closes: Array
    seen: Array  # how many events the gauge has had when a stretch closes
    last_wait: Array  # the `wait` of its close
    piece_start: Array  # the pieces of the gap that follows a stretch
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


def _laid_out(times: Array, pieces: Array, end: float) -> dict[str, Array]:
    """One gauge's part of a `Timeline`, with counts in place of its starts."""
    first = np.flatnonzero(pieces[:, 0] != np.append(np.nan, pieces[:-1, 1]))  # pieces that touch are one gap
    sizes = np.diff(first, append=len(pieces))
    opens, closes = np.append(0, pieces[first + sizes - 1, 1]), np.append(pieces[first, 0], end)
    seen, before = np.searchsorted(times, closes, "right"), np.append(0, times)
    waits = times - np.maximum(before[:-1], opens[np.searchsorted(closes, times)])
    intervals = np.concatenate([waits, closes - np.maximum(before[seen], opens), pieces[:, 1] - pieces[:, 0]])
    lags, which = np.unique(intervals, return_inverse=True)
    wait, last_wait, span = np.split(which.astype(np.uint32), np.cumsum([len(times), len(closes)]))
    # Time 0 gets a logarithm so low that t^η and its slope are both 0.
    logs = {"log_time": times, "log_opens": opens, "log_closes": closes}
    return {
        **{name: np.log(t, out=np.full(len(t), -1e300), where=t > 0) for name, t in logs.items()},
        **{"time": times.astype(float), "added": np.zeros(len(times)), "wait": wait, "start": np.array([len(times)])},
        **{"seen": seen, "last_wait": last_wait, "stretch_start": np.array([len(closes)])},
        **{"chance": pieces[:, 2], "span": span, "piece_start": np.append(sizes, 0)},
        **{"lags": lags, "lag_start": np.array([len(lags)])},
    }


def pack(gauges: Sequence[Record]) -> Timeline:
    """Lay records out for the kernel."""
    parts = [_laid_out(*gauge) for gauge in gauges]
    joined = {name: np.concatenate([part[name] for part in parts]) for name in Timeline._fields}
    return Timeline(*(np.append(0, v.cumsum()) if name.endswith("start") else v for name, v in joined.items()))


@kernel
def _remember(line: Timeline, gauge: int, beta: float, past: Array, d_past: Array) -> tuple[float, float]:
    """Fill `past` with the memory Σ exp(−β(t − tₖ)) at each event, and `d_past` with its derivative by β.

    Returns β times its integral over the observed days, and the derivative of that. Over any stretch, that is what
    the memory gained from events less what it still holds.
    """
    lags = line.lags[line.lag_start[gauge] : line.lag_start[gauge + 1]]
    fade, waits = np.empty(len(lags)), line.wait[line.start[gauge] :]
    for i in range(len(lags)):
        fade[i] = exp(-beta * lags[i])
    daily_loss = -math.expm1(-beta)
    memory = d_memory = d_spent = 0.0
    spent, done = float(len(past)), np.uint64(0)
    for stretch in range(line.stretch_start[gauge], line.stretch_start[gauge + 1]):
        seen = np.uint64(line.seen[stretch])
        for k in range(done, seen):
            d_memory = (d_memory - lags[waits[k]] * memory) * fade[waits[k]]
            memory *= fade[waits[k]]
            past[k], d_past[k] = memory, d_memory
            memory += 1
        done, wait = seen, line.last_wait[stretch]
        d_memory = (d_memory - lags[wait] * memory) * fade[wait]
        memory *= fade[wait]
        first, last = line.piece_start[stretch], line.piece_start[stretch + 1]
        spent -= memory
        d_spent -= d_memory
        if first == last:  # the record's end
            break
        recent, elapsed = last, 0.0
        while recent > first and beta * elapsed < _FORGOTTEN:
            recent -= 1
            elapsed += lags[line.span[recent]]
        if recent > first:
            memory = d_memory = 0.0
        for piece in range(recent, last):
            days, kept, chance = lags[line.span[piece]], fade[line.span[piece]], line.chance[piece]
            gained = (1 - kept if kept < 0.9 else -math.expm1(-beta * days)) / daily_loss
            d_gained = (days * kept - gained * (1 - daily_loss)) / daily_loss
            d_memory = (d_memory - days * memory) * kept + chance * d_gained
            memory = memory * kept + chance * gained
        spent += memory
        d_spent += d_memory
    return spent, d_spent


@kernel
def log_likelihood(
    line: Timeline, gauge: int, log_gamma: float, eta: float, alpha: float, beta: float
) -> tuple[float, float, float, float, float]:
    """One gauge's log-likelihood, and its derivatives by log γ, η, α and β. With α = 0 the last two are 0.

    It is −∞ where a rate is negative, or beyond the range of double precision.
    """
    begin, count = line.start[gauge], line.start[gauge + 1] - line.start[gauge]
    room = np.zeros((3, count))
    rates, past, d_past = room[0], room[1], room[2]
    spent, d_spent = _remember(line, gauge, beta, past, d_past) if alpha else (0.0, 0.0)
    log_times, added, log_scale = line.log_time[begin:], line.added[begin:], log_gamma + math.log(eta)
    for k in range(count):
        rates[k] = exp(log_scale + (eta - 1) * log_times[k])
    total = by_gamma = by_eta = by_alpha = by_beta = 0.0
    doublings, faults = np.int64(0), 0
    for first in range(0, count, _MOST_FACTORS):
        product = 1.0  # one logarithm serves many events
        for k in range(np.uint64(first), np.uint64(min(first + _MOST_FACTORS, count))):
            intensity = rates[k] + alpha * past[k] + added[k]
            faults += not intensity > 1e-200
            mantissa, exponent = split(intensity)
            product *= mantissa
            doublings += exponent
            share = 1 / intensity
            by_gamma += rates[k] * share
            by_eta += rates[k] * share * log_times[k]
            by_alpha += past[k] * share
            by_beta += d_past[k] * share
        total += math.log(product)

    background = d_background = 0.0
    for stretch in range(np.uint64(line.stretch_start[gauge]), np.uint64(line.stretch_start[gauge + 1])):
        log_close = line.log_closes[stretch]
        log_ratio = line.log_opens[stretch] - log_close
        so_far, kept = exp(log_gamma + eta * log_close), exp(eta * log_ratio)
        gained = 1 - kept if kept < 1 - 1e-5 else -eta * log_ratio * (1 + kept) / 2
        background += so_far * gained
        d_background += so_far * (gained * log_close - kept * log_ratio)
    total += doublings * math.log(2) - background - alpha / beta * spent
    if faults or not math.isfinite(total + by_gamma):
        return -np.inf, 0.0, 0.0, 0.0, 0.0
    return (
        total,
        by_gamma - background,
        by_eta + by_gamma / eta - d_background,
        by_alpha - spent / beta,
        alpha * by_beta - alpha / beta * (d_spent - spent / beta),
    )
