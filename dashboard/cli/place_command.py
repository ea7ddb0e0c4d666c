"""The command that finds towns by name."""

import click

from dashboard.cli import options, terminal
from engine.geography.towns import CREDIT, find_towns


@click.command()
@click.argument("query", nargs=-1, required=True)
@click.option("--most", type=click.IntRange(1), default=10, show_default=True, help="How many towns to list at most.")
@options.as_json
def places(query: tuple[str, ...], most: int, as_json: bool) -> None:
    """Find towns by name, best first. Case and accents are ignored; a region or country may follow a comma."""
    towns = find_towns(" ".join(query), most=most)
    if as_json:
        rows = [
            {"name": town.name, "region": town.region, "country": town.country}
            | {"lat": town.latitude, "lon": town.longitude, "population": town.population}
            for town in towns
        ]
        terminal.print_json({"places": rows, "credit": CREDIT})
    elif towns:
        terminal.print_table(
            ["town", "lat", "lon", "population"],
            [[town, f"{town.latitude:.3f}", f"{town.longitude:.3f}", f"{town.population:,}"] for town in towns],
        )
        click.echo(CREDIT, err=True)
    else:
        terminal.tell("Note", ["No town of 1,000 people or more has such a name. Try its first letters alone."])
