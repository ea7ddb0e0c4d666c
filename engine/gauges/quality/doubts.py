"""The flags that can make a count wrong, as warnings to stand beside it."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence

from engine.base.errors import listing
from engine.gauges.network import Doubt

_WIDESPREAD = 0.02  # the share of all records that doubts must touch to bear on places far from their gauges
_MOST_KINDS = 3


def told(doubts: Sequence[Doubt], names: Mapping[str, str], near: Collection[str] | None = None) -> list[str]:
    """The warnings for a result from the gauges in `names`, by id, which leans on those `near`, or on all alike.

    Doubts about all gauges are always told. Those of near gauges are told in full, once for each kind. The others get
    one sentence together, if they touch enough of the network to move its estimates.
    """
    own = sorted((each for each in doubts if each.station in names), key=lambda each: -each.share)
    kinds = defaultdict(list)
    for each in own:
        if near is None or each.station in near:
            kinds[each.kind or each.message].append(each)
    found, said = [each.message for each in doubts if not each.station], set()
    for first, *rest in list(kinds.values())[:_MOST_KINDS]:
        likewise = f" Likewise at {listing(names[each.station] for each in rest)}." * bool(rest)
        found.append(f"Counts near gauge {names[first.station]} may be wrong. {first.message}{likewise}")
        said |= {each.station for each in (first, *rest)}
    others = [each for each in own if each.station not in said]
    if others and (len(kinds) > _MOST_KINDS or sum(each.share for each in others) >= _WIDESPREAD * len(names)):
        gauges = listing(dict.fromkeys(names[each.station] for each in others))
        found.append(
            f"Doubtful readings at {gauges} went into this result{' too' * bool(said)}. "
            f"At {names[others[0].station]}: {others[0].message}"
        )
    return found
