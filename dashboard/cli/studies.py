"""The commands that put the models to the test."""

from collections.abc import Mapping
from dataclasses import asdict

import click

import engine
from dashboard.cli import data_options, options, terminal
from dashboard.cli.data_options import Data
from dashboard.words import rain_words, score_words
from engine.heavy_rain.evaluation.ranking import rank
from engine.heavy_rain.evaluation.validation import BASELINES
from engine.heavy_rain.fitting.models import MODELS
from engine.heavy_rain.observed.terrain import with_terrain


def _so_far(results: Mapping[str, engine.Validation]) -> None:
    scores = ", ".join(f"{name} {score_words.shown(each.scores, 'annual_mae')}" for name, each in results.items())
    terminal.tell(f"Annual MAE after {len(next(iter(results.values())).gauges)} held out", [scores])


def _as_json(result: engine.Validation, ids: tuple[str, ...]) -> dict[str, object]:
    in_order = sorted(result.gauges, key=lambda held: held.gauge)
    return {
        **asdict(result.scores),
        "unconverged_folds": result.unconverged,
        "stations": [{"station": ids[held.gauge], **asdict(engine.Scores.of([held]))} for held in in_order],
        "study": [
            {"radius": setting.radius, "power": setting.power, **asdict(engine.Scores.of(gauges))}
            for setting, gauges in (result.study or {}).items()
        ],
    }


@click.command()
@data_options.data()
@click.option(
    "--model",
    "models",
    multiple=True,
    default=[*MODELS, "idw"],
    help=f"Any of {', '.join([*MODELS, *BASELINES])}.  [default: the four models and idw]",
)
@click.option("--folds", type=int, help="Hold out this many groups of gauges in turn.  [default: each gauge]")
@options.threshold
@options.covariates
@options.terrain
@options.weights
@options.interpolation
@click.option("--no-cache", is_flag=True, help="Fit every fold anew, even if it is in the cache.")
@options.scheduler
@options.seed
@options.as_json
def validate(
    data: Data,
    models: tuple[str, ...],
    folds: int | None,
    threshold: float,
    covariates: tuple[str, ...],
    terrain: str,
    weights: str | None,
    radius: str,
    power: float,
    no_cache: bool,
    seed: int,
    as_json: bool,
) -> None:
    """Score models on gauges of DATA that they were not fitted to."""
    interpolation = options.chosen_interpolation(radius, power, weights, *models)
    events = engine.with_covariates(engine.find_events(data.read().network(), threshold), covariates)
    events = with_terrain(events, terrain)
    with terminal.progress_bar() as progress:
        results = engine.validate(
            events,
            models,
            folds=folds,
            interpolation=interpolation,
            seed=seed,
            progress=progress,
            on_fold=_so_far,
            resume=not no_cache,
        )
    warnings = score_words.warnings(results, events)
    terminal.tell("Note", events.notes)
    terminal.tell("Warning", warnings)
    if as_json:
        about = {"threshold": threshold, "simulated": events.source.simulated, "folds": folds or len(events.stations)}
        scores = {name: _as_json(each, events.stations.ids) for name, each in results.items()}
        terminal.print_json({**about, "months": events.months.recorded, "models": scores, "warnings": warnings})
        return
    click.echo(f"{events.source.title}: {events.index_name}, {rain_words.record(events)}")
    click.echo(" ".join(score_words.ranking(results, events.months.covered())))
    headings = [title for title, _ in score_words.SCORES.values()]
    terminal.print_table(
        ["model", *headings], [[name, *score_words.row(results[name].scores)] for name in rank(results)]
    )
    for name, result in results.items():
        if result.study:
            click.echo()
            terminal.print_table(
                [name, *headings],
                [
                    [f"{setting.radius}, power {setting.power:g}", *score_words.row(engine.Scores.of(gauges))]
                    for setting, gauges in result.study.items()
                ],
            )


@click.command("simulation-study")
@click.option("--sites", type=click.IntRange(8, 64), multiple=True, help="May repeat.  [default: 25, 36, 49 and 64]")
@options.scheduler
@options.seed
@options.as_json
def simulation_study(sites: tuple[int, ...], seed: int, as_json: bool) -> None:
    """The paper's Appendix A: does hawkes recover known spatial parameters?"""
    from engine.heavy_rain.evaluation import simulation_study as study

    with terminal.progress_bar() as progress:
        rows = study.simulation_study(sites or study.SITES, seed, progress)
    if as_json:
        terminal.print_json({"parameters": [asdict(row) for row in rows]})
        return
    terminal.print_table(
        ["parameter", "sites", "truth", "median", "2.5%", "97.5%", "R-hat"],
        [
            [
                row.parameter,
                row.sites,
                *map(rain_words.figure, (row.truth, row.median, row.low, row.high)),
                f"{row.rhat:.3f}",
            ]
            for row in rows
        ],
    )
