"""The cyclone models' results as CSV, for this page and the command line."""

from dashboard.words.exports import as_csv
from engine.cyclones.births import Births
from engine.cyclones.fitting import CycloneFit
from engine.cyclones.selection import Selection
from engine.cyclones.tracks import moment_of
from engine.geography.geometry import unwrap


def storms_csv(selection: Selection, fit: CycloneFit) -> str:
    """Each storm's birth, and its chance of having been triggered."""
    rows = []
    for k, storm in enumerate(selection.storms):
        link = fit.likeliest_parent(k)
        birth = str(storm.times[0]), float(storm.latitude[0]), float(storm.longitude[0])
        parent = None if link is None else selection.storms[link[0]].id
        rows.append((storm.id, storm.name, *birth, storm.peak, *fit.triggered[:, k].tolist(), parent))
    header = "id name time latitude longitude peak_knots triggered low high likeliest_parent"
    return as_csv(header.split(), rows)


def births_csv(births: Births) -> str:
    """Times and places."""
    places = (each.round(2).tolist() for each in (births.latitude, unwrap(births.longitude)))
    rows = zip(moment_of(births.days).astype(str).tolist(), *places, strict=True)
    return as_csv(["time", "latitude", "longitude"], rows)
