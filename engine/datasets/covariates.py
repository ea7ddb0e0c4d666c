"""From the names of covariates to their values: a series of the catalogue, or a column of the stations' table."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from engine.base.errors import PluviscopeError, listing, unknown_name
from engine.base.wording import say, say_n
from engine.datasets import catalogue
from engine.heavy_rain.observed.events import Events


def with_covariates(events: Events, names: Sequence[str]) -> Events:
    """The same events, to be fitted with these covariates: `"oni"`, or numeric columns of the stations' table."""
    stations, months, series, site, notes = events.stations, events.months, {}, [], events.notes
    for name in dict.fromkeys(name.strip().lower() for name in names):
        if name in catalogue.SERIES:
            known = catalogue.read(catalogue.SERIES, name)
            values = np.array([known.get(key, np.nan) for key in zip(months.year, months.month, strict=True)])
            if np.isnan(values).mean() > 0.5:
                raise PluviscopeError(
                    say(
                        "'{name}' covers {first} to {last}: too little of this record.",
                        name=name,
                        first=min(known)[0],
                        last=max(known)[0],
                    )
                )
            if absent := int(np.isnan(values).sum()):
                notes += (
                    say_n(
                        "'{name}' does not cover {n:d} month of the record. It is taken as neutral.",
                        "'{name}' does not cover {n:d} months of the record. They are taken as neutral.",
                        absent,
                        name=name,
                    ),
                )
            notes += tuple(catalogue.copy_notes(name))
            series[name] = np.nan_to_num(values)
        elif name in stations.covariates:
            if lacking := [stations.ids[k] for k in np.flatnonzero(np.isnan(stations.covariates[name]))]:
                raise PluviscopeError(
                    say(
                        "There is no {name} for {names:list}. Add it to the table of stations.",
                        name=name,
                        names=listing(lacking),
                    )
                )
            if not np.ptp(stations.covariates[name]):
                raise PluviscopeError(
                    say("Every gauge has the same {name}, so its effect cannot be fitted. Leave it out.", name=name)
                )
            site.append(name)
        else:
            raise unknown_name(say("covariate"), name, [*catalogue.SERIES, *stations.covariates])
    return replace(events, series=series, site_covariates=tuple(site), notes=tuple(dict.fromkeys(notes)))
