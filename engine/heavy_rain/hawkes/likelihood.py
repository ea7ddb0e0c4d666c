"""The Weibull–Hawkes log-likelihood (eqs. 15–17) and its gradient, in time linear in the events and the gaps."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from engine.arrays import Array
from engine.compiled import kernel
from engine.heavy_rain.events import HEAVY, MISSING, Events
from engine.heavy_rain.history import missing_day_chance

EVENT, GAP, END = 0, 1, 2


class Record(NamedTuple):
    """One gauge: its event times, its gaps as rows (from, to, chance of an event on each day), and its end."""

    times: Array
    gaps: Array
    end: float


class Timeline(NamedTuple):
    """Every gauge's events, gaps and end, in time order, packed for the kernel. Gauge j owns start[j]:start[j + 1]."""

    start: Array
    kind: Array
    time: Array  # of the event or the end; for a gap, of its end
    added: Array  # a rate that is added at an event, whose integral the caller accounts for
    log_time: Array
    log_from: Array  # of a gap's start
    chance: Array  # of an event on each day of a gap
    wait: Array  # which of `lags` has passed since the entry before
    span: Array  # which of `lags` is a gap's length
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
    for times, gaps, end in gauges:
        kind = np.concatenate([np.full(len(times), EVENT), np.full(len(gaps), GAP), [END]])
        begins, ends = (np.concatenate([times, gaps[:, side], [end]]) for side in (0, 1))
        chance = np.concatenate([np.zeros(len(times)), gaps[:, 2], [0.0]])
        order = np.lexsort((kind, ends))
        kind, begins, ends, chance = kind[order], begins[order], ends[order], chance[order]
        lags, which = np.unique([begins - np.append(0, ends[:-1]), ends - begins], return_inverse=True)
        # Time 0 gets a logarithm so low that t^η and its slope are both 0.
        log_ends, log_begins = (np.log(t, out=np.full(len(t), -1e300), where=t > 0) for t in (ends, begins))
        parts.append((kind, ends, log_ends, log_begins, chance, *which.reshape(2, -1), lags))
    kind, time, log_time, log_from, chance, wait, span, lags = (
        np.concatenate(each) for each in zip(*parts, strict=True)
    )
    start, lag_start = (np.cumsum([0, *(len(part[column]) for part in parts)]) for column in (0, -1))
    return Timeline(start, kind, time, np.zeros(len(time)), log_time, log_from, chance, wait, span, lag_start, lags)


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
    daily_loss = -math.expm1(-beta)
    memory = d_memory = spent = d_spent = 0.0
    background = d_background = 0.0
    log_sum, product = 0.0, 1.0
    by_gamma = by_eta = by_alpha = by_beta = 0.0
    for i in range(line.start[gauge], line.start[gauge + 1]):
        wait, log_time = line.wait[i], line.log_time[i]
        d_memory = (d_memory - lags[wait] * memory) * fade[wait]
        memory *= fade[wait]
        if line.kind[i] == EVENT:
            rate = eta * math.exp(log_gamma + (eta - 1) * log_time)
            intensity = rate + alpha * memory + line.added[i]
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
        so_far = math.exp(log_gamma + eta * log_time)
        if line.kind[i] == END:
            background += so_far
            d_background += so_far * log_time
        else:
            before = math.exp(log_gamma + eta * line.log_from[i])
            background -= so_far - before
            d_background -= so_far * log_time - before * line.log_from[i]
            days, kept = lags[line.span[i]], fade[line.span[i]]
            gained = -math.expm1(-beta * days) / daily_loss
            d_gained = (days * kept - gained * (1 - daily_loss)) / daily_loss
            d_memory = (d_memory - days * memory) * kept + line.chance[i] * d_gained
            memory = memory * kept + line.chance[i] * gained
            spent += memory
            d_spent += d_memory
    return (
        log_sum + math.log(product) - max(background, 0.0) - alpha / beta * spent,
        by_gamma - background,
        by_eta + by_gamma / eta - d_background,
        by_alpha - spent / beta,
        alpha * by_beta - alpha / beta * (d_spent - spent / beta),
    )
