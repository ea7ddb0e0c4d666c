"""Small networks for tests."""

import numpy as np
import pandas as pd

from engine import Network, Stations, find_events


def stations(latitude, longitude):
    ids = tuple(f"g{k + 1}" for k in range(len(latitude)))
    return Stations(ids, ids, np.array(latitude, float), np.array(longitude, float))


def network(rain, start="2001-01-01", latitude=None, longitude=None):
    """Gauges in inland Brazil, a few tens of km apart, unless they are placed."""
    rain = np.atleast_2d(np.array(rain, float))
    k = np.arange(len(rain))
    latitude = -10 + 0.3 * (k % 3) + 0.02 * k if latitude is None else latitude
    longitude = -50 + 0.3 * (k // 3) + 0.07 * (k % 2) if longitude is None else longitude
    return Network(stations(latitude, longitude), np.datetime64(start), rain)


def events(rain, **options):
    return find_events(network(rain, **options))


def seasonal_rain(gauges, years=6, seed=0):
    """About 22 heavy days a year, most of them early in the year."""
    days = np.arange(round(365.25 * years))
    chance = 0.06 * (1 + 0.9 * np.cos(2 * np.pi * (days - 60) / 365.25))
    return 30.0 * (np.random.default_rng(seed).random((gauges, len(days))) < chance)


def write_tables(folder, source):
    """A network as stations.csv and rain.csv."""
    folder.mkdir(exist_ok=True)
    s = source.stations
    places = {"station": s.ids, "name": s.names, "latitude": s.latitude, "longitude": s.longitude}
    places |= s.covariates
    pd.DataFrame(places).to_csv(folder / "stations.csv", index=False)
    pd.DataFrame(source.rain.T, source.dates.astype(str), s.ids).to_csv(folder / "rain.csv", index_label="date")
    return folder
