"""The commands that simulate rain fields and fit them to radar."""

from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

import click

import engine
from dashboard.cli import options, terminal
from dashboard.words import cell_words, rain_words
from engine.base.files import replacing
from engine.cells.discs.grid import simulate_storm
from engine.cells.discs.model import THAMES, THAMES_SITES
from engine.cells.discs.seasons import SeasonalFit
from engine.cells.ellipses import chains
from engine.cells.ellipses.fit import RadarFit, compare
from engine.cells.ellipses.model import PRESETS, VARIANTS

_USUAL = engine.Lattice()
_model = click.option(
    "--model", type=click.Choice(list(VARIANTS)), help="[default: cin1, or the preset's or fit's own]"
)


def _values(context: click.Context, option: click.Parameter, given: tuple[str, ...]) -> dict[str, float]:
    try:
        return {name.strip(): float(value) for name, value in (text.split("=") for text in given)}
    except ValueError:
        raise engine.PluviscopeError(
            f"Give --set as NAME=NUMBER, such as cell_km=8; got '{' '.join(given)}'."
        ) from None


def _simulate(
    preset: str | None, fit_file: Path | None, month: int | None, model: str | None, values: Any, seed: int, **grid: Any
) -> engine.Field:
    if preset and fit_file:
        raise engine.PluviscopeError("Give --preset or --fit, not both.")
    fit, grid = engine.load_cells(fit_file) if fit_file else None, {key: v for key, v in grid.items() if v is not None}
    if month and not isinstance(fit, SeasonalFit):
        raise engine.PluviscopeError("--month is for a fit to gauges. Leave it out, or give one with --fit.")
    if isinstance(fit, SeasonalFit) or preset == "thames":
        if model or values or grid:
            raise engine.PluviscopeError(
                "Discs choose their own grid. Leave out --model, --set and the grid's options."
            )
        if isinstance(fit, SeasonalFit):
            return fit.storm(month or fit.wettest_month, seed)
        return simulate_storm(THAMES, THAMES_SITES, seed)
    ellipses, lattice = (fit.model, fit.field.lattice) if fit else (PRESETS[preset or "showers"], _USUAL)
    if fit and model not in (None, fit.variant):
        raise engine.PluviscopeError(f"{fit_file} is a fit of {fit.variant}. Leave out --model.")
    terminal.tell("Warning", fit.warnings if fit else ())
    ellipses = replace(ellipses, variant=model or ellipses.variant).changed(values)
    return engine.simulate_ellipses(ellipses, replace(lattice, **grid), seed)


@click.command("simulate-field")
@_model
@click.option(
    "--preset", type=click.Choice([*PRESETS, "thames"]), help="thames is a storm of discs.  [default: showers]"
)
@click.option("--fit", "fit_file", type=options.FILE, help="Simulate from a saved fit instead.")
@click.option("--month", type=click.IntRange(1, 12), help="Of a fit to gauges.  [default: the wettest]")
@click.option("--set", "values", multiple=True, metavar="NAME=NUMBER", callback=_values, help="Change a parameter.")
@click.option("--columns", type=int, help=f"[default: {_USUAL.columns}]")
@click.option("--rows", type=int, help=f"[default: {_USUAL.rows}]")
@click.option("--frames", type=int, help=f"[default: {_USUAL.frames}]")
@click.option("--pixel-km", type=float, help=f"[default: {_USUAL.pixel_km:g}]")
@click.option("--step-minutes", type=float, help=f"[default: {_USUAL.step_minutes:g}]")
@click.option("-o", "--output", type=options.FILE, required=True, help="CF NetCDF, or an animation if it ends in .gif.")
@options.seed
def simulate_field(output: Path, **given: Any) -> None:
    """Simulate moving elliptical cells on a grid."""
    options.check_output(output, [given["fit_file"]] if given["fit_file"] else [])
    field = _simulate(**given)
    if output.suffix.lower() == ".gif":
        from dashboard.plots.fields.animation import as_gif

        with replacing(output) as scratch:
            scratch.write_bytes(as_gif(field))
    else:
        engine.save_field(field, output)
    click.echo(output)


@click.command("fit-radar")
@click.argument("names", metavar="DATA...", nargs=-1, required=True)
@click.option("--model", type=click.Choice(list(VARIANTS)), default="cin1", show_default=True)
@click.option("--from", "first", metavar="TIME", help="Such as 12:00.  [default: the wettest 40 frames]")
@click.option("--to", "last", metavar="TIME", help="The last frame's time.")
@click.option("--size-km", type=float, default=engine.Window.size_km, show_default=True, help="The window's side.")
@click.option("--centre", "centre_km", type=(float, float), metavar="X Y", help="In km.  [default: the middle]")
@click.option("--pixel-km", type=float, default=engine.Window.pixel_km, show_default=True, help="Coarsen to this.")
@click.option("--variable", help="The rain, if several grids could be.")
@click.option("--units", help="Such as mm (in each frame), mm/h or dBZ, if the files' own is unknown or wrong.")
@click.option("--zr", type=(float, float), metavar="A B", help="Z = A R^B.  [default: the files' own, or 200 1.6]")
@click.option("--ess", type=int, default=chains.Effort.ess, show_default=True, help="Stop at so many effective draws.")
@click.option("--simulations", type=int, default=chains.Effort.simulations, show_default=True, help="Or at so many.")
@click.option("-o", "--output", type=options.FILE, help="A NetCDF file for the fit.")
@options.scheduler
@options.seed
@options.as_json
def fit_radar(
    names: tuple[str, ...],
    model: str,
    variable: str | None,
    units: str | None,
    zr: tuple[float, float] | None,
    ess: int,
    simulations: int,
    output: Path | None,
    seed: int,
    as_json: bool,
    **window: Any,
) -> None:
    """Fit moving ellipses by ABC to DATA: demo, melbourne, or radar in CF NetCDF, ODIM or KNMI HDF5."""
    effort = chains.Effort(ess=ess, simulations=simulations)
    if output:
        options.check_output(output, list(map(Path, names)))
    with terminal.progress_bar() as progress:
        whole = engine.read_radar(names, variable=variable, units=units, zr=zr, progress=progress)
        field = engine.cut_window(whole, engine.Window(**window))
        fit = engine.fit_radar(field, model, effort=effort, seed=seed, progress=progress)
    if output:
        engine.save_cells(fit, output)
    terminal.tell("Note", field.notes)
    terminal.tell("Warning", fit.warnings)
    if as_json:
        found = {"seconds": fit.seconds, "simulations": fit.sample.simulations, "min_ess": fit.sample.min_ess}
        found |= {"max_rhat": fit.sample.max_rhat, "converged": fit.converged}
        parameters = {name: asdict(each) for name, each in fit.parameters.items()}
        about = {"model": model, "simulated": field.source.simulated, "notes": field.notes, "warnings": fit.warnings}
        terminal.print_json({**found, "parameters": parameters, **about})
        return
    click.echo(f"{field.source.title}: {cell_words.extent(field)}\n{cell_words.radar_status(fit)}")
    terminal.print_table(["parameter", "mean", "90% interval"], cell_words.radar_rows(fit))


@click.command("compare")
@click.argument("files", metavar="FIT...", nargs=-1, required=True, type=options.FILE)
def compare_fits(files: tuple[Path, ...]) -> None:
    """Rank fits of one radar window by how close their simulations come to it."""
    fits = {}
    for file in files:
        if not isinstance(fit := engine.load_cells(file), RadarFit):
            raise engine.PluviscopeError(f"{file} is a fit to gauges. Give fits from 'pluviscope cells fit-radar'.")
        fits[file] = fit
    misses = {fit.variant: len(fit.misses) for fit in fits.values()}
    terminal.tell("Warning", (f"{file} has not converged." for file, fit in fits.items() if not fit.converged))
    terminal.print_table(
        ["model", "distance", "90% of runs", "summaries missed"],
        [
            [name, rain_words.figure(e.mean), cell_words.span(e), misses[name]]
            for name, e in compare([*fits.values()]).items()
        ],
    )
