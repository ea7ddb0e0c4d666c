"""A stand-in for NOAA's daily folder, with simulated rain in the columns that its readme gives."""

from dataclasses import dataclass

import numpy as np

NAIROBI = -1.283, 36.817
INVENTORY, STATIONS = "/ghcn/ghcnd-inventory.txt", "/ghcn/ghcnd-stations.txt"


@dataclass(frozen=True)
class Station:
    """`rain` is in tenths of a mm from 1 January of `first`, and −9999 is missing. With none, it is only listed."""

    id: str
    latitude: float
    longitude: float
    first: int
    last: int
    rain: np.ndarray | None = None
    source: str = "I"

    @property
    def path(self):
        return f"/ghcn/all/{self.id}.dly"

    @property
    def place(self):
        return f"{self.id} {self.latitude:8.4f} {self.longitude:9.4f}"

    def dly(self):
        lines, day = [], 0
        for month in np.arange(f"{self.first}-01", f"{self.last + 1}-01", dtype="datetime64[M]"):
            days = ((month + np.timedelta64(1, "M")).astype("datetime64[D]") - month).astype(int)
            values, day = [*self.rain[day : day + days].tolist(), *[-9999] * (31 - days)], day + days
            start = self.id + str(month).replace("-", "")
            lines.append(f"{start}TMAX" + "  251  I" * 31)
            lines.append(f"{start}PRCP" + "".join(f"{v:5d}  {' ' if v == -9999 else self.source}" for v in values))
        return "".join(f"{line}\n" for line in lines).encode()


def region(count, first, last, centre=NAIROBI, degrees=0.8, seed=0):
    """Gauges scattered around a place, with a rainy season."""
    rng = np.random.default_rng(seed)
    days = np.arange(f"{first}-01-01", f"{last + 1}-01-01", dtype="datetime64[D]").astype(int)
    wet = rng.random((count, len(days))) < 0.25 + 0.15 * np.cos(2 * np.pi * days / 365.25)
    rain = (wet * rng.exponential(110, wet.shape)).astype(int)
    places = np.add(centre, rng.uniform(-degrees, degrees, (count, 2)))
    places[:, 1] = (places[:, 1] + 180) % 360 - 180
    return [Station(f"KE{seed}{k:08d}", *places[k].round(4), first, last, rain[k]) for k in range(count)]


def elsewhere(count, seed=0):
    """Gauges that are only listed, in clusters over North America, Europe, India and Australia."""
    rng = np.random.default_rng(seed)
    centres = np.array([(39, -95), (38, -84), (42, -112), (51, 12), (21, 78), (-30, 145)])[rng.integers(0, 6, count)]
    places, first = centres + rng.normal(0, (3.5, 5), (count, 2)), rng.integers(1880, 2020, count)
    last = np.minimum(first + rng.integers(0, 80, count), 2024)
    return [Station(f"ZZ{k:09d}", *places[k], first[k], last[k]) for k in range(count)]


def folder(stations, elements=("TMAX", "PRCP")):
    """The answers of a server, by path."""
    inventory = "".join(f"{s.place} {element} {s.first} {s.last}\n" for s in stations for element in elements)
    listed = "".join(f"{s.place} {1600:6.1f}    {'GAUGE ' + s.id[-3:]:<30}{'':14}\n" for s in stations)
    files = {station.path: station.dly() for station in stations if station.rain is not None}
    return {INVENTORY: inventory.encode(), STATIONS: listed.encode(), **files}
