"""Templates filled for each voice, and English texts recognised again."""

import datetime
import threading

import numpy as np
import pytest

from dashboard.session.ticks import in_voice
from dashboard.words.language import Voice, current_voice, depth, depth_in_mm, depth_unit, number, speaking, tr
from dashboard.words.language.retelling import Listener, Said
from engine.base.errors import listing
from engine.base.wording import say, say_n

PORTUGUESE, SPANISH, INCHES = Voice("pt"), Voice("es"), Voice("en", inches=True)


@pytest.mark.parametrize(
    ("value", "kind", "english", "portuguese", "spanish"),
    [
        (12345.678, ",.1f", "12,345.7", "12.345,7", "12.345,7"),
        (0.256, ".0%", "26%", "26%", "26%"),
        ("−1,200.5", "number", "−1,200.5", "−1.200,5", "−1.200,5"),
        (2001, "", "2001", "2001", "2001"),
        ("St. Louis 2.5", "", "St. Louis 2.5", "St. Louis 2.5", "St. Louis 2.5"),
        (20.5, "g mm", "20.5 mm", "20,5 mm", "20,5 mm"),
        (3, "month", "March", "março", "marzo"),
        (8, "mon", "Aug", "ago", "ago"),
        (np.datetime64("2001-03-04"), "date", "2001-03-04", "4 de mar. de 2001", "4 mar 2001"),
        (datetime.date(2001, 3, 4), "date", "2001-03-04", "4 de mar. de 2001", "4 mar 2001"),
        (["A", "B", "C"], "list", "A, B and C", "A, B e C", "A, B y C"),
        (listing("ABCD", 2), "list", "A, B and 2 more", "A, B e mais 2", "A, B y 2 más"),
    ],
)
def test_each_kind_of_value_is_written_as_its_language_writes_it(value, kind, english, portuguese, spanish):
    assert say(f"{{x:{kind}}}", x=value) == english  # noqa: INT001
    for voice, expected in (Voice(), english), (PORTUGUESE, portuguese), (SPANISH, spanish):
        with speaking(voice):
            assert number(value, kind) == expected


@pytest.mark.parametrize(
    ("millimetres", "kind", "expected"),
    [
        (25.4, "g mm", "1 in"),
        (20, "g mm", "0.79 in"),
        (254, "g mm", "10 in"),
        (142, ".0f mm", "5.59 in"),
        (1500, ".0f mm", "59.1 in"),
        (0.1, "g mm", "0.0039 in"),
        (0, "g mm", "0 in"),
        (12.7, ".1f mm/h", "0.50 in/h"),
        (-12.7, "+.1f depth", "-0.50"),
        ("1,270", "number mm", "50 in"),
    ],
)
def test_rain_is_converted_with_its_unit(millimetres, kind, expected):
    with speaking(INCHES):
        assert number(millimetres, kind) == expected


def test_a_threshold_typed_in_inches_is_reached_by_a_reading_of_that_much():
    with speaking(INCHES):
        assert [depth_in_mm(hundredths / 100) for hundredths in range(500)] == [n * 254 / 1000 for n in range(500)]
        assert (depth(50.8), depth_unit()) == (2, "in")
    assert (depth_in_mm(0.3), depth(50.8), depth_unit()) == (0.3, 50.8, "mm")


def test_work_keeps_its_voice_in_another_thread_and_leaves_none_behind():
    heard = []
    with speaking(PORTUGUESE):
        work = in_voice(lambda: heard.append(tr("Explore")))
    thread = threading.Thread(target=work)
    thread.start()
    thread.join()
    assert (heard, current_voice()) == (["Explorar"], Voice())


GAPS = "{gauge} lacks {n:,} day.", "{gauge} lacks {n:,} days."
WILD = ("{gauge} read {most:.0f mm} on {day:date}. Check it.",)
FILE = ("Cannot read {name}: {reason:words}",)
SPAN = ("{first:words} to {last:words}",)
KINDS = ("It has {kinds:wordlist}.",)
LISTENER = Listener([GAPS, WILD, FILE, SPAN, KINDS, ("gaps",), ("wet and dry runs",)])


def heard(text):
    return [(part.template, part.values) if isinstance(part, Said) else part for part in LISTENER.hear(text)]


def test_messages_are_found_one_after_another_whatever_names_they_hold():
    first, second = say_n(*GAPS, 1200, gauge="Codó"), say(*WILD, gauge="St. Mary. lacks", most=612, day="2001-03-04")
    assert heard(f"{first} {second}") == [
        (GAPS, {"gauge": "Codó", "n": "1,200"}),
        " ",
        (WILD, {"gauge": "St. Mary. lacks", "most": "612", "day": "2001-03-04"}),
    ]
    assert LISTENER.hear(first)[0].n == 1200


def test_text_that_no_template_made_is_left_alone():
    assert heard("From here to there") == ["From here to there"]
    assert heard("gaps to gaps") == [(SPAN, {"first": "gaps", "last": "gaps"})]
    assert heard("") == []


def test_a_list_of_messages_is_parted_between_them_and_not_inside_one():
    for kinds in ["gaps"], ["wet and dry runs"], ["gaps", "wet and dry runs"], ["wet and dry runs", "gaps", "gaps"]:
        assert heard(say(*KINDS, kinds=kinds)) == [(KINDS, {"kinds": kinds})]
