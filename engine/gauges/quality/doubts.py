"""The flags that can make a count wrong, as warnings to stand beside it."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from threading import Lock
from weakref import WeakKeyDictionary

import numpy as np

from engine.base.arrays import Array
from engine.base.errors import listing
from engine.base.progress import Progress, silent
from engine.base.source import SMOOTHER
from engine.base.wording import say, say_n
from engine.gauges.network import DEFAULT_THRESHOLD, HEAVY, MISSING, Doubt, Network, day_status
from engine.gauges.quality.cells import is_cell
from engine.gauges.quality.report import QualityReport, check_gauges
from engine.gauges.readings import Flag, Readings

# A cause comes before what it also brings about. The other kinds are taken as missing, or hardly move a count.
_GRAVE = (
    "swapped-coordinates",
    "zero-coordinates",
    "coordinates",
    "blank-days",
    "running-total",
    "code",
    "multi-day-total",
    "unit",
    "copied-gauge",
    "false-zeros",
    "repeated-month",
    "repeated-value",
    "out-of-line",
    "low-readings",
    "implausible",
    "synoptic-reports",
)
_LEAST_SHARE = 0.02  # of a gauge's readings, or of its heavy days
_WIDESPREAD = 0.02  # the share of all records that doubts must touch to bear on places far from their gauges
_MOST_KINDS = 3
_CHECKED: WeakKeyDictionary[Network, tuple[tuple[str, Flag], ...]] = WeakKeyDictionary()
_CHECKING: WeakKeyDictionary[Network, Lock] = WeakKeyDictionary()
_ALL_WRONG = {"Counts": say("All counts may be wrong."), "Return levels": say("All return levels may be wrong.")}
_SOME_WRONG = {
    "Counts": say("Counts at and near gauge {name} may be wrong."),
    "Return levels": say("Return levels at and near gauge {name} may be wrong."),
}


def _when(flag: Flag, others: int) -> str:
    """The words that lead up to a flag's message, where `others` are like it."""
    start, end = flag.start, flag.end
    if start == end:
        return (
            say_n(
                "On {start:date}, and at {n:,} other time:",
                "On {start:date}, and at {n:,} other times:",
                others,
                start=start,
            )
            if others
            else say("On {start:date}:", start=start)
        )
    if others:
        return say_n(
            "From {start:date} to {end:date}, and at {n:,} other time:",
            "From {start:date} to {end:date}, and at {n:,} other times:",
            others,
            start=start,
            end=end,
        )
    return say("From {start:date} to {end:date}:", start=start, end=end)


def _doubt(station: str, flags: Sequence[Flag], start: np.datetime64, status: Array) -> Doubt:
    """Flags of one kind as one doubt. `status` has a row for each gauge that they are about."""
    marked = np.zeros(status.shape[1], bool)
    spans = [
        (np.array([flag.start, flag.end], "datetime64[D]") - start).astype(int) if flag.start else (0, len(marked))
        for flag in flags
    ]
    for first, last in spans:
        marked[max(first, 0) : max(last + 1, 0)] = True
    read, heavy = status != MISSING, status == HEAVY
    share = max(read[:, marked].sum() / max(read.sum(), 1), heavy[:, marked].sum() / max(heavy.sum(), 50))
    longest = flags[int(np.argmax([last - first for first, last in spans]))]
    words = longest.message
    if longest.start and longest.kind != "code":
        words = f"{_when(longest, len(flags) - 1)} {words}"
    return Doubt(words if station else f"{_ALL_WRONG['Counts']} {words}", station, longest.kind, float(share))


def doubts_from(
    flags: Iterable[tuple[str, Flag]], ids: Sequence[str], start: np.datetime64, status: Array
) -> tuple[Doubt, ...]:
    """The gravest doubt of each gauge, and of the network, given each gauge's `status` on the days from `start`."""
    rows = {"": slice(None), **{station: slice(k, k + 1) for k, station in enumerate(ids)}}
    grouped: dict[str, dict[str, list[Flag]]] = defaultdict(lambda: defaultdict(list))
    for station, flag in flags:
        if flag.kind in _GRAVE and station in rows:
            grouped[station][flag.kind].append(flag)
    found, rates = [], (status == HEAVY).sum(axis=1) / np.maximum((status != MISSING).sum(axis=1), 1)
    for station, kinds in grouped.items():
        doubts = [_doubt(station, kinds[kind], start, status[rows[station]]) for kind in _GRAVE if kind in kinds]
        least = max(_LEAST_SHARE, 0.05 * max(each.share for each in doubts))
        # A fault that has halved or doubled a gauge's count pulls on the whole fit, however few days it touches.
        extreme = bool(station) and not np.median(rates) / 2 <= rates[rows[station]][0] <= 2 * np.median(rates)
        gravest = [each for each in doubts if each.share >= least][:1]
        found += [replace(each, share=1.0) if extreme else each for each in gravest]
    return tuple(found)


def remember(network: Network, report: QualityReport) -> None:
    """Keep the checks of a network that were made elsewhere, so that finding its events does not repeat them."""
    _CHECKED[network] = report.every_flag


def network_flags(network: Network, progress: Progress = silent) -> tuple[tuple[str, Flag], ...]:
    """Every flag of the checks, which run once for a network, each with its station's id."""
    with _CHECKING.setdefault(network, Lock()):  # a second thread waits for the first one's answer
        if network.holds_amounts and network not in _CHECKED and (readings := Readings.of(network)).gauges:
            remember(network, check_gauges(readings, progress=progress))
    return _CHECKED.get(network, ())


def network_doubts(network: Network, status: Array) -> tuple[Doubt, ...]:
    """The reader's doubts and those of the checks."""
    return (*network.doubts, *doubts_from(network_flags(network), network.stations.ids, network.start, status))


def gauge_warnings(
    readings: Readings,
    near: Collection[str] | None = None,
    threshold: float = DEFAULT_THRESHOLD,
    report: QualityReport | None = None,
) -> list[str]:
    """The warnings for results that come from single gauges, which need no coordinates: those `near`, or all.

    A `report` that is at hand is used, even if it was made before some of the readings were masked or left out.
    """
    doubts, flags = list(readings.doubts), report or check_gauges(readings)
    first, last = readings.span
    gauges = [gauge for gauge in readings.gauges if near is None or gauge.id in near]
    status = np.array([day_status(gauge.over(first, last), threshold) for gauge in gauges])
    of_rain = [(station, flag) for station, flag in flags.every_flag if not flag.kind.endswith("coordinates")]
    doubts += doubts_from(of_rain, [gauge.id for gauge in gauges], first, status)
    smoother = [SMOOTHER] * any(is_cell(gauge, readings) for gauge in gauges)
    return smoother + told(doubts, {gauge.id: gauge.name for gauge in gauges})


def told(
    doubts: Sequence[Doubt], names: Mapping[str, str], near: Collection[str] | None = None, what: str = "Counts"
) -> list[str]:
    """The warnings for a result from the gauges in `names`, by id, which leans on those `near`, or on all alike.

    Doubts about all gauges are always told. Those of near gauges are told in full, once for each kind. The others get
    one sentence together, if they touch enough of the network to move its estimates. `what` is "Counts" or
    "Return levels".
    """
    own = sorted((each for each in doubts if each.station in names), key=lambda each: -each.share)
    kinds = defaultdict(list)
    for each in own:
        if near is None or each.station in near:
            kinds[each.kind or each.message].append(each)
    found = [each.message.replace(_ALL_WRONG["Counts"], _ALL_WRONG[what], 1) for each in doubts if not each.station]
    said = set()
    widespread = sum(each.share for each in own) >= _WIDESPREAD * len(names)
    for kind, (first, *rest) in list(kinds.items())[:_MOST_KINDS]:
        if widespread and near is not None:
            rest += [each for each in own if each.kind == kind and each.station not in near]
        sentences = [say(_SOME_WRONG[what], name=names[first.station]), first.message]
        if rest:
            sentences.append(say("Likewise at {names:list}.", names=listing(names[each.station] for each in rest)))
        found.append(" ".join(sentences))
        said |= {each.station for each in (first, *rest)}
    others = [each for each in own if each.station not in said]
    if others and (len(kinds) > _MOST_KINDS or sum(each.share for each in others) >= _WIDESPREAD * len(names)):
        gauges = listing(dict.fromkeys(names[each.station] for each in others))
        went = (
            say("Doubtful readings at {gauges:list} went into this result too.", gauges=gauges)
            if said
            else say("Doubtful readings at {gauges:list} went into this result.", gauges=gauges)
        )
        found.append(
            f"{went} " + say("At {name}: {message:words}", name=names[others[0].station], message=others[0].message)
        )
    return found
