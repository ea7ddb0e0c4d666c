"""What a town or a box would bring, in numbers and in words, before anything of it is downloaded."""

from dataclasses import dataclass

from dashboard.pages.start import pictures
from dashboard.words import markup
from dashboard.words.language import number, told, tr, tr_n
from engine.base.wording import say
from engine.datasets.ghcn import choice
from engine.datasets.ghcn.inventory import Inventory
from engine.geography import geometry
from engine.geography.boxes import Box
from engine.geography.towns import nearest_town

_FEW_GAUGES, _FAR_KM, _OLD_YEAR, _VAST_KM = 5, 75, 2000, 2500


@dataclass(frozen=True)
class Wish:
    """What the visitor has asked for: a `box`, or the surroundings of a `place` with its `name`; and any `years`."""

    box: Box | None = None
    place: tuple[float, float] | None = None
    name: str = ""
    years: choice.Years | None = None


@dataclass(frozen=True, eq=False)
class Offer:
    """The `chosen` gauges, unless there are none; a title for them; and what to say, as HTML."""

    box: Box
    chosen: choice.Choice | None
    title: str
    html: str


def _cautions(chosen: choice.Choice, wish: Wish) -> list[str]:
    gauges, found = chosen.gauges, []
    if len(gauges) < _FEW_GAUGES:
        found.append(tr("With so few gauges, the map between them will be rough. A larger box may hold more."))
    if wish.place and (km := geometry.distances(*wish.place, gauges.latitude, gauges.longitude).min()) > _FAR_KM:
        found.append(tr("The nearest of them is {km:,.0f} km from the place that you chose.", km=km))
    if geometry.distances(gauges.latitude, gauges.longitude, gauges.latitude, gauges.longitude).max() > _VAST_KM:
        found.append(tr("These gauges lie in very different climates. A smaller box gives a truer map."))
    if chosen.years[1] < _OLD_YEAR:
        found.append(
            tr(
                "These years end in {year}, so the answers will describe the climate of that time.",
                year=chosen.years[1],
            )
        )
    return found


def _by_year(there: Inventory, years: choice.Years) -> str:
    start, counts = choice.at_work(there)
    caption = markup.text(tr("Gauges in the box by year, up to {max:,}", max=counts.max()), "quiet lead")
    return caption + pictures.year_bars(start, counts, years)


def _described(chosen: choice.Choice, there: Inventory, wish: Wish) -> str:
    (first, last), count = chosen.years, len(chosen.gauges)
    html = markup.text(
        tr_n("{n:,} gauge, {first}–{last}", "{n:,} gauges, {first}–{last}", count, first=first, last=last), "headline"
    )
    if wish.years is None:
        html += markup.text(tr("These are the years that the gauges share best, 30 at most."))
    if chosen.available > count:
        html += markup.text(
            tr(
                "The box has {available:,} gauges in these years. One download takes {count:,} at most, chosen for "
                "long records and an even spread.",
                available=chosen.available,
                count=count,
            )
        )
    return html + _by_year(there, chosen.years) + markup.notices("warning", _cautions(chosen, wish))


def _empty(inventory: Inventory, box: Box) -> str:
    rows = [
        [
            tr("{name}, near {town}", name=each.name, town=nearest_town(each.latitude, each.longitude)),
            number(each.km, ",.0f") + " km",
            f"{each.first}–{each.last}",
        ]
        for each in choice.nearest(inventory, box)
    ]
    words = tr("NOAA has no rain gauge in this box. Drag a larger one, or go back and open your own files.")
    return markup.notices("warning", [words]) + markup.table([tr("The nearest gauges"), tr("Away"), tr("Years")], rows)


def offer(inventory: Inventory, wish: Wish) -> Offer:
    """The gauges and years that meet a wish."""
    box = wish.box or choice.box_around(inventory, *wish.place or (0, 0))
    if not len(there := choice.inside(inventory, box)):
        return Offer(box, None, "", _empty(inventory, box))
    if not there.years_within(*(years := wish.years or choice.shared_years(there))).any():
        words = tr("No gauge in this box has rain in {first}–{last}. Type other years.", first=years[0], last=years[1])
        return Offer(box, None, "", markup.notices("warning", [words]) + _by_year(there, years))
    chosen = choice.choose(inventory, box, *years)
    name = wish.name or nearest_town(*geometry.centre(chosen.gauges.latitude, chosen.gauges.longitude), 20_000).name
    title = say("Around {name}", name=name)
    return Offer(box, chosen, title, markup.text(told(title), "section") + _described(chosen, there, wish))
