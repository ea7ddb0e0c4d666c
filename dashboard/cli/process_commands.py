"""The commands that compare point processes: of wet days at a gauge, and of cyclones."""

from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

import click

import engine
from dashboard.cli import data_options, options, terminal
from dashboard.pages.cyclones.exports import births_csv
from dashboard.words import cyclone_words, occurrence_words
from dashboard.words.fitted_words import estimates_json, uncertainty_json
from engine.base.errors import listing, unknown_name
from engine.base.files import replacing
from engine.base.seeds import check_seed
from engine.cyclones.background import BACKGROUNDS
from engine.cyclones.fitting import FUNCTIONAL, POISSON, UNMARKED, CycloneFit
from engine.cyclones.marks import MILE_A_MINUTE
from engine.gauges.quality.doubts import gauge_warnings
from engine.numerics.estimation import Fitted
from engine.occurrence.fitting import PROCESSES


def _gauge(readings: engine.Readings, station: str | None) -> engine.Gauge:
    gauges = {gauge.id: gauge for gauge in readings.gauges}
    if station is None and len(gauges) > 1:
        raise engine.PluviscopeError(f"Name a gauge with --station. Choose from: {listing(gauges, 12)}.")
    if station is not None and station not in gauges:
        raise unknown_name("gauge", station, gauges)
    return readings.gauges[0] if station is None else gauges[station]


@click.command()
@data_options.data()
@click.option("--station", metavar="ID", help="The gauge, if there are several.")
@options.threshold
@options.months("Use only these months, such as 7-9.")
@click.option("--bootstrap", type=int, default=0, metavar="N", help="Test --null on N simulated records, such as 99.")
@click.option("--null", type=click.Choice(list(PROCESSES)), default=POISSON, show_default=True)
@options.scheduler
@options.seed
@options.as_json
def occurrence(
    data: data_options.Data,
    station: str | None,
    threshold: float,
    season: engine.Season | None,
    as_json: bool,
    **test: Any,
) -> None:
    """Which process makes the wet days at one gauge: fit six, and rank them."""
    readings, season = data.read(), season or engine.Season()
    gauge = _gauge(readings, station)
    days = engine.find_wet_days(gauge, threshold, season)
    days = replace(days, doubts=tuple(gauge_warnings(readings, [gauge.id], threshold)))  # its neighbours tell more
    with terminal.progress_bar() as progress:
        found = engine.compare_occurrence(days, progress=progress, **test)
    terminal.tell("Warning", found.warnings)
    if as_json:
        models = {
            name: estimates_json(fit.parameters)
            | {"log_likelihood": fit.log_likelihood, "aic": fit.aic, "log_ratio": found.log_ratio(name)}
            for name, fit in found.models.items()
        }
        about = {"station": gauge.id, "threshold": threshold, "months": days.months(season)}
        about |= {"simulated": readings.source.simulated, "wet_days": days.events, "valid_days": days.days}
        outcome = {"models": models, "best": found.best, "bootstrap": found.bootstrap and asdict(found.bootstrap)}
        terminal.print_json({**about, **outcome, "warnings": found.warnings})
        return
    click.echo(f"{readings.source.title}. {occurrence_words.record(days, threshold, season)}.")
    click.echo(f"{occurrence_words.headline(found, gauge.name)} {occurrence_words.detail(found)}\n")
    terminal.print_table(*occurrence_words.table(found))
    meanings = [f"{occurrence_words.title(k)}: {occurrence_words.meaning(found.models[k])}" for k in found.ranking[1:]]
    click.echo("\n".join(["", *filter(None, [occurrence_words.verdict(found), *meanings])]))


def _estimate_json(found: Fitted) -> dict[str, float | None]:
    return {"value": found.value, **uncertainty_json(found)}


def _fit_json(fit: CycloneFit) -> dict[str, Any]:
    derived = {name: _estimate_json(each) for name, each in fit.derived.items()}
    return {**estimates_json(fit.parameters), "derived": derived, "log_likelihood": fit.log_likelihood}


def _cyclones_json(found: engine.Cyclones) -> dict[str, Any]:
    selection, places, scores, held_out = found.selection, found.background, found.held_out, None
    if scores is not None:
        held_out = {
            "years": scores.years,
            "gain_on_poisson": {name: _estimate_json(scores.gain(name, POISSON)) for name in found.models},
            "gain_of_functional_marks": _estimate_json(scores.gain(FUNCTIONAL, UNMARKED)),
        }
    return {
        "storms": len(selection.storms),
        "rule": asdict(selection.rule) | {"first": str(selection.first), "last": str(selection.last)},
        "simulated": selection.source.simulated,
        "window": asdict(places.window),
        "background": {"bandwidth_km": places.bandwidth_km, "uniform_share": places.uniform_share},
        "models": {name: _fit_json(fit) | {"aic": fit.aic} for name, fit in found.models.items()},
        "best": found.best,
        "two_step": _fit_json(found.two_step),
        "held_out": held_out,
        "warnings": found.warnings,
    }


@click.command()
@click.argument("data")
@click.option("--from", "first", metavar="DATE", help="The first year, month or day.  [Atlantic: 1970-05-17]")
@click.option("--to", "last", metavar="DATE", help="The last one.  [Atlantic: 2023-10-10]")
@click.option("--min-records", type=int, default=engine.StormRule.min_records, show_default=True, help="Of a storm.")
@click.option("--tropical-only", is_flag=True, help="Count only records as TD, TS or HU.")
@click.option("--min-wind", type=float, default=0.0, metavar="KNOTS", help="The least peak wind.")
@click.option("--background", type=click.Choice(BACKGROUNDS), default=BACKGROUNDS[0], show_default=True)
@click.option(
    "--wind-unit", default=MILE_A_MINUTE, metavar="KNOTS", help="Of the paper's exp(F).  [default: a mile a minute]"
)
@click.option("--held-out/--no-held-out", default=True, help="Score later years from fits to earlier ones.")
@click.option("--simulate", "output", type=options.FILE, help="A CSV file for births simulated from the best model.")
@options.scheduler
@options.seed
@options.as_json
def cyclones(
    data: str,
    background: str,
    wind_unit: float,
    held_out: bool,
    output: Path | None,
    seed: int,
    as_json: bool,
    **rule: Any,
) -> None:
    """Do cyclones breed cyclones? DATA is demo, atlantic or a HURDAT2 file."""
    check_seed(seed)
    if output:
        options.check_output(output, [Path(data)])
    settings: dict[str, Any] = {"background": background, "wind_unit": wind_unit, "held_out": held_out}
    with terminal.progress_bar() as progress:
        found = engine.compare_cyclones(
            engine.read_tracks(data), engine.StormRule(**rule), progress=progress, **settings
        )
    terminal.tell("Warning", found.warnings)
    best, source = found.models[found.best], found.selection.source
    if output:
        with replacing(output) as scratch:
            scratch.write_text(births_csv(best.simulate(seed)), encoding="utf-8")
    if as_json:
        terminal.print_json(_cyclones_json(found))
        return
    click.echo(f"{', '.join(filter(None, [source.title, source.credit]))}. {found.selection}.")
    click.echo(f"{cyclone_words.headline(found)}\n{cyclone_words.meaning(best)}")
    if held_out:
        click.echo(cyclone_words.marks_verdict(found))
    for table in (cyclone_words.table(found), *map(cyclone_words.parameter_table, (best, found.two_step))):
        click.echo()
        terminal.print_table(*table)
