from datetime import date

import pytest

from engine import PluviscopeError, fetch, find_events, load_network, read_tracks, with_covariates
from engine.datasets import catalogue
from engine.datasets.living import newest_release
from tests.support.commands import run
from tests.support.files_server import Answer

ONI, PINNED_TRACKS = "/oni/oni.ascii.txt", "hurdat2-1851-2024-040425.txt"
STORM = "AL01{0},  ANDREA,  1,\n{0}0624, 1200,  , TS, 36.6N,  48.9W,  35, 1014" + ",    0" * 13 + "\n"


@pytest.fixture
def pinned(real_data):
    return (real_data / "oni" / "oni.ascii.txt").read_bytes()


def oni():
    return catalogue.read(catalogue.SERIES, "oni")


def test_the_publishers_copy_is_used_and_dated_but_the_given_folder_comes_first(served, pinned, real_data, monkeypatch):
    served[0][ONI] = pinned + b"  MAM 2025  27.61  -0.09\n"
    fetch("oni").rename(fetch("oni").with_name("oni-2020-01-01"))
    served[0][ONI] += b"  AMJ 2025  27.70  -0.07\n"
    folder = fetch("oni")
    assert (oni()[2025, 5], oni()[1997, 12], list(folder.parent.iterdir())) == (-0.07, 2.39, [folder])
    events = with_covariates(find_events(load_network("demo")), ["oni"])
    assert f"from its publisher on {date.today()}" in events.notes[-1]
    served[0][ONI] = Answer(status=500)
    assert fetch("oni") == folder

    served[1].clear()
    monkeypatch.setenv("PLUVISCOPE_DATA", str(real_data))
    assert (fetch("oni"), max(oni()), served[1]) == (real_data / "oni", (2025, 3), [])
    assert catalogue.copy_notes("oni") == []


@pytest.mark.parametrize(
    ("spoil", "reason"),
    [
        (lambda _: b"<html>Moved</html>", "web page"),
        (lambda text: text[:-3], "cannot be parsed"),
        (lambda text: text[:2500], "before the pinned copy"),
        (lambda text: text.replace(b"  JFM 1950  25.17  -1.34\n", b""), "does not follow"),
        (lambda text: text + b"  MAM 2025  27.61 -99.90\n", "cannot be parsed"),
    ],
)
def test_a_copy_that_does_not_parse_gives_way_to_the_pinned_one(served, pinned, spoil, reason):
    served[0][ONI] = [spoil(pinned), pinned]
    result = run("fetch", "oni")
    months = 12 * (date.today().year - 2025) + date.today().month - 3
    assert reason in result.stderr and f"ends in 2025-03 and is {months} months old" in result.stderr
    assert (result.exit_code, max(oni())) == (0, (2025, 3))


def test_the_newest_release_is_found_by_season_and_day():
    names = ["hurdat2-atl-1851-2023-042624.txt", "hurdat2-nepac-1949-2026-010127.txt", PINNED_TRACKS]
    names += ["hurdat2-1851-2025-02272026.txt", "hurdat2-1851-2025-092326.txt", "hurdat2-1851-2025-010527.txt"]
    assert [newest_release(" ".join(names[:count])) for count in range(7)] == [None, names[0], names[0], *names[2:]]


def test_tracks_come_from_the_listing_unless_they_are_cut_off(served):
    name = "hurdat2-1851-2025-02272026.txt"
    served[0]["/hurdat2/"] = f'<a href="{PINNED_TRACKS}">old</a> <a href="{name}">new</a>'.encode()
    served[0][f"/hurdat2/{name}"] = STORM.format(2024).encode()
    with pytest.raises(PluviscopeError, match=f"{PINNED_TRACKS}: the server answered 404"):
        fetch("atlantic")
    served[0][f"/hurdat2/{name}"] += STORM.format(2025).encode()
    (file,) = fetch("atlantic").iterdir()
    tracks = read_tracks("atlantic")
    assert len(tracks.storms) == 2 and str(date.today()) in tracks.source.credit
    file.write_text("rot")
    with pytest.raises(PluviscopeError, match="damaged"):
        read_tracks("atlantic")
