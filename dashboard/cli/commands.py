"""The commands that fit and predict. Each parses its arguments, calls the engine and prints."""

from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

import click

import engine
from dashboard.cli import data_options, options, terminal
from dashboard.cli.data_options import Data
from dashboard.words import rain_words
from dashboard.words.terrain_words import terrain_used
from engine.gauges.quality.doubts import network_flags
from engine.heavy_rain.fitting import cache
from engine.heavy_rain.fitting.models import DEFAULT_MODEL, MODELS, find_model, weighting_of
from engine.heavy_rain.observed.terrain import with_terrain


@click.command()
@data_options.data()
@click.option("--model", default=DEFAULT_MODEL, show_default=True, help=f"{', '.join(MODELS)}.")
@options.threshold
@options.covariates
@options.terrain
@options.priors
@click.option("--draws", type=int, default=engine.Sampling.draws, show_default=True, help="A chain, at first.")
@click.option("--max-draws", type=int, help=f"A chain, at most.  [default: {engine.Sampling.max_draws}]")
@click.option("--no-cache", is_flag=True, help="Fit anew, even if this fit is in the cache.")
@click.option("-o", "--output", type=options.FILE, required=True, help="The NetCDF file to write.")
@options.scheduler
@options.seed
@options.as_json
def fit(
    data: Data,
    model: str,
    threshold: float,
    covariates: tuple[str, ...],
    terrain: str,
    priors: Any,
    draws: int,
    max_draws: int | None,
    no_cache: bool,
    output: Path,
    seed: int,
    as_json: bool,
) -> None:
    """Fit a model to the heavy-rain days of DATA: demo, a catalogue name, a folder or files."""
    find_model(model)
    given = [Path(name) for name in data.names]
    options.check_output(output, [*given, data.stations or given[0].parent / "stations.csv"])
    limit = max(draws, engine.Sampling.max_draws) if max_draws is None else max_draws
    sampling = engine.Sampling(draws=draws, max_draws=limit)
    readings = data.read()
    network = readings.network()
    events = engine.find_events(network, threshold)
    events = with_terrain(engine.with_covariates(events, covariates), terrain)
    terminal.tell(
        "Note", filter(None, [rain_words.too_many_gauges(len(events.stations), "--complete, --from and --to")])
    )
    kept = cache.cache_path(events, model, priors, sampling, seed)
    cached = None if no_cache else cache.find_cached(kept, events)
    with terminal.progress_bar() as progress:
        result = cached or engine.fit_model(
            events, model, priors=priors, sampling=sampling, seed=seed, progress=progress
        )
        whole = len(network.stations) == len(readings.gauges)  # or else the gauges that were left out need a check too
        flags = network_flags(network) if whole else engine.check_gauges(readings, progress=progress).every_flag
        result = replace(result, flags=flags)
    try:
        engine.save_fit(result, output)
    except engine.PluviscopeError:  # a full disk, say: the fit is not lost
        if not (cached or no_cache):
            cache.keep(kept, result)
        raise
    if not (cached or no_cache):
        cache.keep(kept, output)
    terminal.tell("Note", result.notes)
    terminal.tell("Warning", result.warnings)
    means, found = result.station_means, result.diagnostics
    rows: list[dict[str, Any]] = [
        {"station": station, "events": int(events.counts[k]), **{name: float(means[name][k]) for name in means}}
        for k, station in enumerate(events.stations.ids)
    ]
    if as_json:
        health = {"max_rhat": found.max_rhat, "min_ess": found.min_ess, "converged": found.converged}
        about = {"model": model, "threshold": threshold, "simulated": events.source.simulated}
        about |= {"covariates": events.covariate_names, "masks": [asdict(mask) for mask in events.masks]}
        about["terrain"] = bool(result.events.relief)
        messages = {"notes": result.notes, "warnings": result.warnings}
        terminal.print_json({**about, "seconds": result.seconds, **health, "stations": rows, **messages})
        return
    click.echo(
        f"{events.source.title}: {events.index_name}, {rain_words.record(events)}\n{rain_words.convergence(result)}"
    )
    click.echo(f"{used}\n" if (used := terrain_used(result)) else "", nl=False)
    spread = {name: result.posterior[name].std(axis=(0, 1)) for name in means}
    terminal.print_table(
        ["station", "events", *(f"{name} ± sd" for name in means)],
        [
            [row["station"], row["events"], *(f"{row[name]:#.3g} ± {spread[name][k]:#.2g}" for name in means)]
            for k, row in enumerate(rows)
        ],
    )


@click.command()
@click.argument("fit_file", metavar="FIT", type=options.FILE)
@options.place
@options.site_covariates("NAME=VALUE", "The place's value of a site covariate.")
@options.weights
@options.interpolation
@options.months("Count only these months, such as 1-6.")
@options.seed
@options.as_json
def predict(
    fit_file: Path,
    lat: float | None,
    lon: float | None,
    town: str | None,
    covariates: dict[str, Any],
    weights: str | None,
    radius: str,
    power: float,
    season: engine.Season | None,
    seed: int,
    as_json: bool,
) -> None:
    """Heavy days in each year at a place, with a 90% predictive interval."""
    fitted = engine.load_fit(fit_file)
    interpolation, stations = options.chosen_interpolation(radius, power, weights, fitted.model), fitted.events.stations
    lat, lon = options.chosen_place(lat, lon, town, (stations.latitude, stations.longitude))
    result = engine.predict(
        fitted, lat, lon, interpolation=interpolation, season=season, covariates=covariates, seed=seed
    )
    counts, place, events = result.seasons[0] if season else result.annual, result.place, fitted.events
    terminal.tell("Warning", result.warnings)
    if as_json:
        neighbours = [
            {"station": station, "distance_km": km, "weight": weight}
            for station, km, weight in zip(stations.ids, place.distances, place.weights, strict=True)
            if weight
        ]
        terminal.print_json(
            {
                "lat": place.latitude,
                "lon": place.longitude,
                "threshold": events.threshold,
                "simulated": events.source.simulated,
                "months": sorted(counts.months),
                "weights": weighting_of(fitted.model, interpolation),
                "radius_km": place.radius_km,
                "years": [asdict(year) for year in counts.years],
                "typical": asdict(counts.typical),
                "quantities": {name: asdict(found) for name, found in result.quantities.items()},
                "neighbours": neighbours,
                "warnings": result.warnings,
            }
        )
        return
    only = f", {counts.season} only" * (len(counts.months) == len(counts.season.months) < 12)
    click.echo(f"{events.source.title}: {rain_words.whereabouts(place, events)}{only}")
    click.echo(rain_words.headline(counts.typical, events.threshold, counts.months))
    for sentence in filter(None, [rain_words.clustering(result)]):
        click.echo(sentence)
    terminal.print_table(
        ["year", "mean", "low", "high", ""],
        [
            [name, f"{y.mean:.1f}", y.low, y.high, "" if y.complete else f"({y.days} days only)"]
            for y in counts.years
            for name in [engine.Period(y.year, counts.season).year_name if events.months.seasonal else y.year]
        ],
    )
