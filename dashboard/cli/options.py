"""The arguments and options that several commands share."""

import json
import re
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import click
from click.core import ParameterSource

import engine
from dashboard.cli import terminal
from dashboard.words.language.voices import languages
from engine import PluviscopeError, Season, use_scheduler
from engine.base.errors import listing
from engine.base.files import check_destination
from engine.gauges.network import DEFAULT_THRESHOLD
from engine.geography.towns import Near, namesakes

Decorator = Callable[[Any], Any]
FILE = click.Path(path_type=Path)


def together(*decorators: Decorator) -> Decorator:
    def apply(command: Any) -> Any:
        for decorator in reversed(decorators):
            command = decorator(command)
        return command

    return apply


def _season(context: click.Context, option: click.Parameter, text: str | None) -> Season | None:
    if text is None:
        return None
    if not (match := re.fullmatch(r"(\d{1,2})(?:[-–](\d{1,2}))?", text.strip())):
        raise PluviscopeError(f"Give --months as the first and last month, such as 1-6 or 11-3; got '{text}'.")
    return Season(int(match[1]), int(match[2] or match[1]))


def _priors(context: click.Context, option: click.Parameter, text: str | None) -> Any:
    """A preset's name as it is, or what a JSON file holds."""
    if text is None or not text.lower().endswith(".json"):
        return text
    try:
        values = json.loads(Path(text).read_bytes())
    except OSError as error:
        raise PluviscopeError(f"Cannot read the priors in {text}: {error.strerror}. Check the path.") from error
    except (ValueError, RecursionError) as error:
        raise PluviscopeError(f"{text} is not valid JSON ({error}). Mend it, or name a preset.") from error
    if not isinstance(values, dict):
        raise PluviscopeError(f'{text} must hold priors by name, such as {{"range_km": 50}}.')
    return values


def _pairs(context: click.Context, option: click.Parameter, given: tuple[str, ...]) -> dict[str, str]:
    pairs = [(name.strip().lower(), value) for name, _, value in (text.partition("=") for text in given)]
    if not all(name and value for name, value in pairs) or len(dict(pairs)) < len(pairs):
        raise PluviscopeError(f"Give each --covariate once, as {option.metavar}; got '{' '.join(given)}'.")
    return dict(pairs)


def _scheduler(context: click.Context, option: click.Parameter, address: str | None) -> None:
    context.with_resource(use_scheduler(address))


def site_covariates(metavar: str, purpose: str) -> Decorator:
    """--covariate NAME=…, any number of times."""
    return click.option("--covariate", "covariates", multiple=True, metavar=metavar, callback=_pairs, help=purpose)


def months(purpose: str) -> Decorator:
    """--months."""
    return click.option("--months", "season", metavar="A-B", callback=_season, help=purpose)


seed = click.option("--seed", type=int, default=0, show_default=True, help="The seed of the random numbers.")
scheduler = click.option(
    "--scheduler",
    metavar="ADDRESS",
    envvar="PLUVISCOPE_SCHEDULER",
    callback=_scheduler,
    expose_value=False,
    help="Run the work on this Dask scheduler.",
)
as_json = click.option("--json", "as_json", is_flag=True, help="Print JSON.")
priors = click.option("--priors", metavar="NAME|FILE.json", callback=_priors, help="A preset, or a file of values.")
threshold = click.option(
    "--threshold", type=float, default=DEFAULT_THRESHOLD, show_default=True, help="Of a heavy day, in mm."
)
covariates = click.option(
    "--covariate", "covariates", multiple=True, metavar="NAME", help="For regional: oni, or a column of the stations."
)
interpolation = together(
    click.option(
        "--radius", default="R3", show_default=True, metavar="R1|R2|R3|KM", help="For weights by distance: their reach."
    ),
    click.option("--power", type=float, default=1.0, show_default=True, help="Weights fall as distance^(-power)."),
)
weights = click.option(
    "--weights",
    type=click.Choice(["kriged", "distance"]),
    help="How a place leans on the gauges.  [default: distance for hawkes, kriged for the others]",
)
terrain = click.option(
    "--terrain",
    type=click.Choice(["auto", "on", "off"]),
    default="auto",
    show_default=True,
    help="For regional: use the built-in heights. auto does so where the gauges show that they matter.",
)
language = click.option(
    "--language",
    type=click.Choice(languages(), case_sensitive=False),
    help="Of the text.  [default: en for a report, and each browser's own for the dashboard]",
)
inches = click.option("--inches", is_flag=True, help="Show rain in inches.")
place = together(
    click.option("--lat", type=float, help="Degrees, negative for south."),
    click.option("--lon", type=float, help="Degrees, negative for west."),
    click.option("--town", metavar="NAME", help="Instead of those: the town of this name that is nearest the gauges."),
)
period = together(
    click.option("--year", type=int, help="One year, instead of the average year."),
    months("Count only these months, such as 1-6."),
    site_covariates("NAME=FILE", "A raster of a site covariate, such as a GeoTIFF."),
)


def chosen_interpolation(radius: str, power: float, weights: str | None, *models: str) -> "engine.Interpolation":
    """What `interpolation` and `weights` ask for, with a note if a radius or a power does nothing in these models."""
    from engine.heavy_rain.fitting.models import MODELS, weighting_of

    chosen, source = engine.Interpolation(radius, power, weights), click.get_current_context().get_parameter_source
    given = " and ".join(f"--{name}" for name in ("radius", "power") if source(name) is not ParameterSource.DEFAULT)
    if given and (kriged := [name for name in models if name in MODELS and weighting_of(name, chosen) == "kriged"]):
        mend = f"Give --weights distance to use {given}."
        terminal.tell("Note", [f"The weights of {listing(kriged)} are kriged, so no radius or power acts. {mend}"])
    return chosen


def chosen_place(lat: float | None, lon: float | None, town: str | None, near: Near) -> tuple[float, float]:
    """The place that the options of `place` name. `near` holds the gauges' latitudes and longitudes."""
    if town is None and lat is not None and lon is not None:
        return lat, lon
    if town is None or lat is not None or lon is not None:
        raise PluviscopeError("Name the place with both --lat and --lon, or with --town alone.")
    found, *others = namesakes(town, near)
    told = f"The place is {found}, at {found.latitude:.3f}, {found.longitude:.3f}."
    if others:
        told += f" It is the nearest of {len(others) + 1} towns of that name; 'pluviscope places' lists them."
    terminal.tell("Note", [told])
    return found.latitude, found.longitude


def _is_result(path: Path) -> bool:
    """Whether a file is a fit of any kind, which a new one may replace."""
    for load in (engine.load_fit, engine.load_cells, engine.load_extremes):
        with suppress(PluviscopeError):
            return bool(load(path))
    return False


def check_output(output: Path, inputs: list[Path]) -> None:
    """Refuse an output that cannot be written, or that would replace an input or a data file in an input folder."""
    check_destination(output)
    if output.exists():
        inside = any(path.resolve() in output.resolve().parents for path in inputs) and not _is_result(output)
        if inside or any(path.exists() and output.samefile(path) for path in inputs):
            raise PluviscopeError(f"{output} is an input of this command. Write to another file.")
