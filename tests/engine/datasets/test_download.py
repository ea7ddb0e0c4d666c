import gzip
import threading
import time
from email.utils import formatdate

import pytest

from engine import PluviscopeError
from engine.base.progress import silent
from engine.datasets import download
from engine.datasets.download import DownloadError, Unreachable, download_all, download_each, mirrored
from tests.support.files_server import Answer, closed_port

WHOLE = bytes(range(256)) * 40


def get(most_bytes=10**6, progress=silent):
    return download_all({"a": mirrored("f") + "a"}, most_bytes, progress, "")["a"]


def get_many(count, progress=silent):
    came = {}
    urls = {str(k): f"{mirrored('f')}{k}" for k in range(count)}
    return came, download_each(urls, came.__setitem__, 10**6, progress, "Downloading")


@pytest.mark.parametrize(
    ("answer", "reason", "attempts"),
    [
        (Answer(status=404), "answered 404, so it has no such file", 1),
        (Answer(status=403), "answered 403", 1),
        (Answer(status=503), "answered 503", 4),
        (Answer(status=429, headers={"Retry-After": "soon"}), "answered 429", 4),
        (Answer(status=429, headers={"Retry-After": 3600}), "asks for a wait of 60 minutes", 1),
        (Answer(status=503, headers={"Retry-After": formatdate(time.time() + 10**6, usegmt=True)}), "asks for a", 1),
        (Answer(WHOLE[:9], len(WHOLE)), "broke off", 4),
        (Answer(status=None), "broke off", 4),
        (Answer(WHOLE, headers={"Content-Encoding": "gzip"}), "could not be read", 1),
        (Answer(gzip.compress(bytes(10**7)), headers={"Content-Encoding": "gzip"}), "more than 1 MB", 1),
        (Answer(status=302, headers={"Location": "/f/a"}), "in a circle", 31),
    ],
)
def test_a_failure_names_its_cause_and_is_tried_again_only_if_it_may_pass(served, answer, reason, attempts):
    served[0]["/f/a"] = answer
    with pytest.raises(DownloadError, match=reason):
        get()
    assert len(served[1]) == attempts


@pytest.mark.parametrize("answer", [Answer(status=None, stalls=True), Answer(b"a", 9, stalls=True)])
def test_a_stall_is_timed_out(served, monkeypatch, answer):
    monkeypatch.setattr(download, "STALL_SECONDS", 0.1)
    served[0]["/f/a"] = answer
    with pytest.raises(DownloadError, match=r"sent nothing for 0\.1 seconds"):
        get()


def test_no_network_is_told_from_other_faults_and_no_password_is_shown(served, monkeypatch):
    monkeypatch.setenv("PLUVISCOPE_MIRROR", closed_port().replace("//", "//me:secret@"))
    with pytest.raises(Unreachable, match=r"no connection to 127\.0\.0\.1") as caught:
        get()
    assert "secret" not in str(caught.value)


@pytest.mark.parametrize("mirror", ["file:///data", "http://", "http://[", "http://127.0.0.1:port"])
def test_a_mirror_must_be_a_web_address(monkeypatch, mirror):
    monkeypatch.setenv("PLUVISCOPE_MIRROR", mirror)
    with pytest.raises(PluviscopeError, match="PLUVISCOPE_MIRROR must"):
        mirrored("f")


def test_the_wait_that_the_server_asks_for_is_kept(served):
    moments, said = [], set()
    answers = [Answer(status=429, headers={"Retry-After": 1}), Answer(status=500), WHOLE]
    served[0]["/f/a"] = lambda _: moments.append(time.monotonic()) or answers.pop(0)
    assert get(progress=lambda _, words: said.add(words)) == WHOLE
    assert moments[1] - moments[0] >= 1 and "Waiting, because the server is busy" in said


@pytest.mark.parametrize("changed", [False, True])
def test_a_file_that_broke_off_goes_on_from_there_unless_it_has_changed(served, changed):
    def rest(headers):
        assert (headers["Range"], headers["If-Range"]) == ("bytes=1000-", '"one"')
        part = Answer(WHOLE[1000:], status=206, headers={"Content-Range": f"bytes 1000-{len(WHOLE) - 1}/{len(WHOLE)}"})
        return WHOLE[::-1] if changed else part

    served[0]["/f/a"] = [Answer(WHOLE[:1000], len(WHOLE), headers={"ETag": '"one"'}), rest]
    assert (get(), len(served[1])) == (WHOLE[::-1] if changed else WHOLE, 2)


def test_compressed_answers_are_unpacked(served):
    served[0]["/f/a"] = Answer(gzip.compress(WHOLE * 90), headers={"Content-Encoding": "gzip"})
    assert get() == WHOLE * 90


def test_four_come_at_once_and_a_stall_does_not_delay_cancelling(served):
    def cancel(_fraction, _words):
        reports.append(len(served[1]))
        if reports.count(4) == 2:
            raise KeyboardInterrupt

    reports, before = [], set(threading.enumerate())
    served[0].update({f"/f/{k}": Answer(status=None, stalls=True) for k in range(9)})
    with pytest.raises(KeyboardInterrupt):
        get_many(9, cancel)
    assert len(served[1]) == 4 and all(thread.daemon for thread in set(threading.enumerate()) - before)


def test_a_server_that_is_down_is_not_asked_for_everything(served):
    served[0].update({f"/f/{k}": Answer(status=502) for k in range(60)})
    came, failed = get_many(60)
    assert (came, len(failed)) == ({}, 60) and len(set(served[1])) <= 12
    assert "given up" in failed["59"].reason
