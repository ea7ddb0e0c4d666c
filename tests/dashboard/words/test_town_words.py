import pytest

from dashboard.words.town_words import from_town
from engine.geography.geometry import KM_PER_DEGREE
from engine.geography.towns import find_towns


@pytest.mark.parametrize(
    ("town", "north", "east", "words"),
    [
        ("Bacabal", 8.5, 8.5, "12 km north-east of Bacabal"),
        ("Bacabal", 0, -3, "3 km west of Bacabal"),
        ("Bacabal", -0.7, 0, "1 km south of Bacabal"),
        ("Codó", 0.1, 0, "Codó"),
        ("Raposa, Maranhão", 0, 0, "Raposa"),  # a town keeps its own name beside a city
    ],
)
def test_the_way_from_a_town(town, north, east, words):
    found = find_towns(town)[0]
    assert from_town(found.latitude + north / KM_PER_DEGREE, found.longitude + east / KM_PER_DEGREE) == words


def test_the_date_line_and_the_open_ocean():
    assert from_town(-16.43, -179.9).endswith(" km east of Labasa")
    assert from_town(-48, -123) == ""
