"""The server's half of an upload."""

from types import SimpleNamespace

import pytest

import engine
from dashboard.session.task import Task
from dashboard.session.workbench import Workbench
from dashboard.widgets import saver, uploads
from engine.base.inputs import InputFile
from tests.support import networks


def drop(button, more=False, **files):
    for byte in b"".join(files.values()):
        button.receive({"chunk": bytes([byte])})
    button.receive({"names": list(files), "sizes": list(map(len, files.values())), "more": more})


def test_drops_that_come_while_others_are_sent_or_read_join_them():
    task, taken = Task("load"), []

    def take(files):
        task.running = True
        taken.append({file.name: file.content for file in files})

    button = uploads.Upload("", take, pytest.fail, task)
    drop(button, more=True, a=b"1", empty=b"")
    drop(button, b=b"22")
    drop(button, a=b"new", c=b"333")
    task.running = False
    drop(button, d=b"4")
    assert taken == [
        {"a": b"1", "empty": b"", "b": b"22"},
        {"a": b"new", "empty": b"", "b": b"22", "c": b"333"},
        {"d": b"4"},
    ]


@pytest.mark.parametrize(
    ("files", "words"), [({"a": b""}, "is empty"), ({"a": b"1", "b": b"2"}, "one file"), ({"a": b"1234"}, "at most")]
)
def test_a_refusal_leaves_nothing_behind(monkeypatch, files, words):
    monkeypatch.setattr(uploads, "MAX_UPLOAD_BYTES", 3)
    taken, refused = [], []
    button = uploads.Upload("", taken.append, refused.append)
    drop(button, **files)
    drop(button, good=b"123")
    assert [words in each for each in refused] == [True]
    assert taken == [[InputFile("good", b"123")]]


def test_a_refused_drop_does_not_take_the_one_before_with_it():
    heard = []
    button = uploads.Upload("", heard.append, heard.append, Task("load"))
    drop(button, more=True, a=b"1")
    button.receive({"names": ["huge"], "sizes": [10**9], "more": False})
    assert heard[0] == [InputFile("a", b"1")]
    assert "250 MB at most" in heard[1]


@pytest.mark.parametrize(("adding", "gauges"), [(True, ["e", "f"]), (False, ["f"])])
def test_files_that_wait_for_an_answer_outlast_the_next_drop(monkeypatch, adding, gauges):
    monkeypatch.setattr(Task, "start", lambda _task, work, deliver: deliver(work()))
    bench = Workbench(engine.Readings.of(networks.network([0.0] * 9)))
    bench.load([InputFile("e.csv", b"date,e\n01/02/2001,3\n02/02/2001,0\n")], True)
    bench.load([InputFile("f.csv", b"date,f\n2001-02-01,3\n2001-02-02,0\n")], adding)
    for question in bench.questions:
        bench.answer({(question.file, question.option): next(iter(question.choices))})
    assert [gauge.id for gauge in bench.readings.gauges] == gauges


def test_a_large_file_goes_to_disk_and_stays_only_until_the_next():
    taken = []
    button = uploads.Upload("", taken.extend, pytest.fail, large=True)
    drop(button, a=b"x" * 300)
    assert (taken[0].path.read_bytes(), len(taken[0].content)) == (b"x" * 300, 200)
    drop(button, **{"../b": b"12"})
    assert [(file.path.exists(), file.path.name) for file in taken] == [(False, "upload"), (True, "upload")]


def test_a_file_is_sent_piece_by_piece_as_each_is_answered(monkeypatch):
    monkeypatch.setattr(saver, "_PIECE_BYTES", 2)
    sender, sent = saver.Saver(), []
    sender.save("a", b"12345")
    sender.save("b", b"67")
    while piece := sender.piece:
        sent.append((piece["name"], piece["at"], piece["content"]))
        sender._received(SimpleNamespace(data=piece["number"]))
    assert sent == [("a", 0, b"12"), ("a", 2, b"34"), ("a", 4, b"5"), ("b", 0, b"67")]
