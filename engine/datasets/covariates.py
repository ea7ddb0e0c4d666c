"""From the names of covariates to their values: a series of the catalogue, or a column of the stations' table."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from engine.base.errors import PluviscopeError, listing, unknown_name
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
                raise PluviscopeError(f"'{name}' covers {min(known)[0]} to {max(known)[0]}: too little of this record.")
            if absent := int(np.isnan(values).sum()):
                notes += (f"'{name}' does not cover {absent} months of the record. They are taken as neutral.",)
            notes += tuple(catalogue.copy_notes(name))
            series[name] = np.nan_to_num(values)
        elif name in stations.covariates:
            if lacking := [stations.ids[k] for k in np.flatnonzero(np.isnan(stations.covariates[name]))]:
                raise PluviscopeError(f"There is no {name} for {listing(lacking)}. Add it to the table of stations.")
            if not np.ptp(stations.covariates[name]):
                raise PluviscopeError(f"Every gauge has the same {name}, so its effect cannot be fitted. Leave it out.")
            site.append(name)
        else:
            raise unknown_name("covariate", name, [*catalogue.SERIES, *stations.covariates])
    return replace(events, series=series, site_covariates=tuple(site), notes=tuple(dict.fromkeys(notes)))
