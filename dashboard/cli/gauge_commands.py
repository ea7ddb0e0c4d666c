"""The commands on observed rain. They need no coordinates and no fit."""

from collections import defaultdict
from dataclasses import asdict
from pathlib import Path
from typing import Any

import click
import numpy as np

import engine
from dashboard.cli import data_options, options, terminal
from dashboard.cli.data_options import Data
from dashboard.pages.data.exports import index_csv, trend_csv
from dashboard.words import flag_words
from engine.base.files import replacing
from engine.gauges.indices import FREQUENCIES, INDICES, Base, base_warnings, find_index, parse_base, trend_warnings
from engine.gauges.quality.doubts import gauge_warnings
from engine.spatial.index_grids import save_index
from engine.spatial.map_files import map_writer

_MOST_LISTED = 3  # flags of one kind at one gauge


def _read(data: Data) -> engine.Readings:
    readings = data.read()
    terminal.tell("Note", readings.notes)
    terminal.tell("Left out", readings.skipped)
    return readings


def _base(context: click.Context, option: click.Parameter, text: str | None) -> Base:
    return None if text is None else parse_base(text)


def _about(gauge: engine.Gauge) -> dict[str, Any]:
    place = {"latitude": gauge.latitude, "longitude": gauge.longitude} if gauge.placed else {}
    return {
        "name": gauge.name,
        "format": gauge.format,
        "unit": gauge.unit,
        "latitude": None,
        "longitude": None,
        **place,
    }


def _print_flags(title: str, flags: tuple[engine.Flag, ...]) -> None:
    by_kind = defaultdict(list)
    for flag in flags:
        by_kind[flag.kind].append(flag)
    for kind, found in by_kind.items():
        for flag in found[:_MOST_LISTED]:
            click.echo(f"{title}, {flag_words.when(flag)} ({kind}): {flag.message}")
        if len(found) > _MOST_LISTED:
            click.echo(f"{title}: {len(found) - _MOST_LISTED} more of the kind {kind}; --json lists all.")


@click.command()
@data_options.data()
@options.threshold
@options.as_json
def check(data: Data, threshold: float, as_json: bool) -> None:
    """Say what was understood of DATA, and flag what looks wrong. Nothing is altered."""
    readings = _read(data)
    with terminal.progress_bar(lines=False) as progress:
        report = engine.check_gauges(readings, threshold, progress=progress)
    pairs = list(zip(readings.gauges, report.stations, strict=True))
    if as_json:
        stations = [asdict(each) | _about(gauge) for gauge, each in pairs]
        messages = {"notes": readings.notes, "skipped": readings.skipped}
        terminal.print_json({"stations": stations, "flags": [asdict(flag) for flag in report.flags], **messages})
        return
    terminal.print_table(
        ["station", "format", "unit", "first", "last", "days", "total mm", f"≥ {threshold:g} mm", "flags"],
        [
            [g.id, g.format, g.unit, r.first, r.last, r.valid_days, f"{r.total_mm:.1f}", r.heavy_days, len(r.flags)]
            for g, r in pairs
        ],
    )
    click.echo(f"\n{flag_words.summary(report)}")
    _print_flags("The network", report.flags)
    for each in report.stations:
        _print_flags(each.station, each.flags)


@click.command()
@data_options.data()
@click.option("--index", "name", default="r20mm", show_default=True, help=f"{', '.join(INDICES)}, r25mm, rx3day…")
@click.option("--threshold", type=float, help="In mm, for the index rnnmm.")
@click.option("--base", metavar="YEAR-YEAR", callback=_base, help="For r95p and its kin.  [default: the whole record]")
@click.option("--freq", type=click.Choice(list(FREQUENCIES)), default="year", show_default=True)
@click.option("--trend", is_flag=True, help="Print Sen's slope per decade, with its 90% interval, instead.")
@click.option("-o", "--output", type=options.FILE, help="Write .csv; or a grid, as .nc or .tif.")
def indices(
    data: Data, name: str, threshold: float | None, base: Base, freq: str, trend: bool, output: Path | None
) -> None:
    """Print an index of the observed rain of DATA as CSV. A period with too many missing days is empty."""
    if (name.lower() == "rnnmm") != (threshold is not None):
        raise engine.PluviscopeError("--threshold goes with --index rnnmm. Give both, or name it such as r25mm.")
    name = name if threshold is None else f"r{threshold:f}mm"
    if not (by_percentile := find_index(name).percentile) and base:
        raise engine.PluviscopeError("--base goes with the indices r95p, r99p, r95ptot and r99ptot. Leave it out.")
    as_csv = output is None or output.suffix.lower() == ".csv"
    if output:
        options.check_output(output, list(map(Path, data.names)))
        if not as_csv:
            map_writer(output)
    readings = _read(data)
    warnings = [*gauge_warnings(readings), *base_warnings(readings.gauges, name, base)]
    if trend:
        values = (engine.compute_index(gauge, name, freq, base).values for gauge in readings.gauges)
        warnings += trend_warnings(np.array([np.isfinite(each).sum() * FREQUENCIES[freq] / 12 for each in values]))
    table = trend_csv if trend else index_csv
    if by_percentile and not base:
        terminal.tell("Note", ["The base period is each gauge's whole record. Choose another with --base."])
    if output is None:
        click.echo(table(readings, name, freq, base), nl=False)
    elif as_csv:
        with replacing(output) as scratch:
            scratch.write_text(table(readings, name, freq, base), encoding="utf-8", newline="")
    else:
        save_index(readings, name, freq, trend, output, warnings, base)
    terminal.tell("Warning", (words for words in warnings if words not in readings.notes))
    if output:
        click.echo(output)
