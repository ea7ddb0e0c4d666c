"""The only code that touches the network: a few files at a time, with time-outs, back-off and resumption."""

import os
import queue
import threading
import time
from collections.abc import Callable, Generator, Mapping
from contextlib import closing
from typing import TYPE_CHECKING
from urllib.parse import urlsplit

from engine.base.errors import PluviscopeError
from engine.base.limits import MEGABYTE
from engine.base.progress import Progress
from engine.base.version import __version__
from engine.base.wording import say, say_n

if TYPE_CHECKING:
    import requests

AT_ONCE = 4
CONNECT_SECONDS, STALL_SECONDS = 8.0, 20.0
FIRST_WAIT_SECONDS, LONGEST_WAIT_SECONDS = 1.0, 120.0
_ATTEMPTS = 4
_MOST_FAILURES_IN_A_ROW = 8
_SLOWEST_BYTES_A_SECOND = 500
_REPORT_SECONDS = 0.2
_WEB_PAGE = say("the server sent a web page in place of the file, as a Wi-Fi sign-in or an error page does")


class DownloadError(PluviscopeError):
    """A file did not come. `reason` is a clause that says why."""

    def __init__(self, url: str, reason: str) -> None:
        super().__init__(url, reason)
        self.url, self.reason = url, reason

    def __str__(self) -> str:
        return say("Could not download {url}: {reason:words}.", url=shown(self.url), reason=self.reason)


class Passing(DownloadError):
    """A fault of the line or of a busy server, which may pass. It uses up `cost` of a file's attempts."""

    def __init__(self, url: str, reason: str, cost: int = 1) -> None:
        super().__init__(url, reason)
        self.cost = cost


class Unreachable(Passing):
    """No connection could be made, as when there is no network."""


def shown(url: str) -> str:
    """An address without any name and password in it."""
    parts = urlsplit(url)
    return parts._replace(netloc=parts.netloc.rpartition("@")[2]).geturl()


def mirrored(folder: str) -> str | None:
    """The address of a folder of PLUVISCOPE_MIRROR, if that is set."""
    if not (mirror := os.environ.get("PLUVISCOPE_MIRROR", "")):
        return None
    try:
        parts = urlsplit(mirror)
        sound = parts.scheme in ("http", "https") and parts.hostname and parts.port != 0
    except ValueError:
        sound = False
    if not sound:
        raise PluviscopeError(
            say("PLUVISCOPE_MIRROR must start with http:// or https://, and a host; got '{mirror}'.", mirror=mirror)
        )
    return f"{mirror.rstrip('/')}/{folder}/"


def refuse_web_page(url: str, content: bytes) -> None:
    """Refuse HTML that came with the status of success."""
    if content[:200].lstrip(b"\xef\xbb\xbf \t\r\n").startswith(b"<"):
        raise DownloadError(url, _WEB_PAGE)


def _explained(url: str, error: Exception) -> DownloadError:
    """What an error of requests or of urllib3 means."""
    from requests import exceptions as outer
    from urllib3 import exceptions as inner

    host = urlsplit(url).hostname
    if isinstance(error, outer.SSLError):
        return DownloadError(
            url, say("no secure connection to {host} could be made, perhaps because of a proxy", host=host)
        )
    if isinstance(error, outer.ProxyError):
        return Unreachable(url, say("the proxy did not connect to {host}", host=host), 2)
    if isinstance(error, outer.ReadTimeout | inner.ReadTimeoutError):
        return Passing(
            url, say("the server sent nothing for {stall_seconds:g} seconds", stall_seconds=STALL_SECONDS), 2
        )
    if isinstance(error, outer.ConnectionError) and isinstance(next(iter(error.args), None), inner.MaxRetryError):
        return Unreachable(url, say("there is no connection to {host}", host=host), 2)
    if isinstance(error, outer.ConnectionError | inner.ProtocolError | inner.SSLError):
        return Passing(url, say("the connection broke off"))
    if isinstance(error, outer.TooManyRedirects):
        return DownloadError(url, say("the server redirects it in a circle"))
    return DownloadError(url, say("the server's answer could not be read ({error})", error=type(error).__name__))


def _asked_wait(response: "requests.Response") -> float:
    """The seconds of a Retry-After header, which may also be a date."""
    from urllib3 import Retry, exceptions

    try:
        return float(Retry().parse_retry_after(response.headers.get("Retry-After", "0")))
    except (exceptions.InvalidHeader, ValueError, OverflowError):
        return 0.0


class _Transfer:
    """One file on its way. What has come is kept from one attempt to the next, if the server can go on from there."""

    def __init__(self, url: str, most_bytes: int) -> None:
        self.url, self.most_bytes = url, most_bytes
        self.content, self.fraction, self.version = bytearray(), 0.0, ""

    @property
    def headers(self) -> dict[str, str]:
        if not (self.version and self.content):
            return {}
        return {"Range": f"bytes={len(self.content)}-", "If-Range": self.version, "Accept-Encoding": "identity"}

    def take(self, response: "requests.Response", stop: threading.Event) -> None:
        headers, began = response.headers, time.monotonic()
        if response.status_code == 200:
            self.content.clear()
            tag = headers.get("ETag", "W/")
            version = headers.get("Last-Modified", "") if tag.startswith("W/") else tag
            self.version = version if headers.get("Content-Encoding", "identity") == "identity" else ""
        elif not headers.get("Content-Range", "").startswith(f"bytes {len(self.content)}-"):
            self.version = ""
            raise Passing(self.url, say("the server sent the wrong part of the file"))
        before, length = len(self.content), response.raw.length_remaining
        while not stop.is_set() and (chunk := response.raw.read1(2**16, decode_content=True)):
            self.content += chunk
            self.fraction = (before + response.raw.tell()) / (before + length) if length else 0.0
            if len(self.content) > self.most_bytes:
                raise DownloadError(
                    self.url, say("it holds more than {most:g} MB, the limit", most=self.most_bytes / MEGABYTE)
                )
            if time.monotonic() - began > STALL_SECONDS + (len(self.content) - before) / _SLOWEST_BYTES_A_SECOND:
                raise Passing(self.url, say("the server sends it too slowly"), 2)


class _Batch:
    """Threads that take files from a list. When the server asks one of them to wait, they all do."""

    def __init__(self, urls: Mapping[str, str], most_bytes: int) -> None:
        self.results: queue.SimpleQueue[tuple[str, bytes | Exception]] = queue.SimpleQueue()
        self.under_way: dict[str, _Transfer] = {}
        self.stop, self.not_before = threading.Event(), 0.0
        self._waiting, self._most_bytes, self._lock = iter(urls.items()), most_bytes, threading.Lock()
        self._failures, self._given_up = 0, ""

    def work(self) -> None:
        import requests

        with requests.Session() as session:
            session.headers["User-Agent"] = f"pluviscope/{__version__}"
            while not self.stop.is_set():
                with self._lock:
                    if (taken := next(self._waiting, None)) is None:
                        return
                key, url = taken
                self.under_way[key] = transfer = _Transfer(url, self._most_bytes)
                try:
                    self.results.put((key, self._whole(session, transfer)))
                except Exception as error:  # the caller's thread raises any that is no DownloadError
                    self.results.put((key, error))

    def _whole(self, session: "requests.Session", transfer: _Transfer) -> bytes:
        spent = furthest = 0
        wait = 0.0
        while not self.stop.wait(max(wait, self.not_before - time.monotonic())):
            if self._given_up:
                raise Passing(transfer.url, self._given_up)
            try:
                self._attempt(session, transfer)
            except Passing as error:
                if transfer.version and len(transfer.content) > furthest + MEGABYTE:
                    spent, furthest = 0, len(transfer.content)
                if (spent := spent + error.cost) >= _ATTEMPTS:
                    self._failures += 1
                    if self._failures >= _MOST_FAILURES_IN_A_ROW:
                        self._given_up = say(
                            "it was given up after {failures:d} others had failed in a row", failures=self._failures
                        )
                    raise
                wait = FIRST_WAIT_SECONDS * 2 ** (spent - error.cost)
            else:
                self._failures = 0
                break
        return bytes(transfer.content)

    def _attempt(self, session: "requests.Session", transfer: _Transfer) -> None:
        import requests
        import urllib3

        url, seconds = transfer.url, (CONNECT_SECONDS, STALL_SECONDS)
        try:
            with session.get(url, headers=transfer.headers, stream=True, timeout=seconds) as response:
                status = response.status_code
                if status in (200, 206):
                    transfer.take(response, self.stop)
                    return
        except (requests.RequestException, urllib3.exceptions.HTTPError) as error:
            raise _explained(url, error) from error
        reason = say("the server answered {status:d}", status=status)
        if status == 416:
            transfer.version = ""
        elif status not in (408, 429) and status < 500:
            raise DownloadError(
                url,
                say("the server answered {status:d}, so it has no such file", status=status)
                if status == 404
                else reason,
            )
        if (wait := _asked_wait(response)) > LONGEST_WAIT_SECONDS:
            self._given_up = say_n(
                "the server answered {status:d}, and asks for a wait of {n:d} minute",
                "the server answered {status:d}, and asks for a wait of {n:d} minutes",
                round(wait / 60),
                status=status,
            )
        elif wait or status == 429:
            self.not_before = max(self.not_before, time.monotonic() + (wait or FIRST_WAIT_SECONDS))
        raise Passing(url, self._given_up or reason, _ATTEMPTS if self._given_up else 1)


def _arrivals(
    urls: Mapping[str, str], most_bytes: int, progress: Progress, message: str
) -> Generator[tuple[str, bytes | DownloadError], None, None]:
    batch, done = _Batch(urls, most_bytes), 0
    for _ in range(min(AT_ONCE, len(urls))):
        threading.Thread(target=batch.work, daemon=True).start()  # so that Ctrl+C does not wait for a stalled one
    try:
        while done < len(urls):
            begun = sum(transfer.fraction for transfer in list(batch.under_way.values()))
            waits = batch.not_before > time.monotonic()
            progress((done + begun) / len(urls), say("Waiting, because the server is busy") if waits else message)
            try:
                key, result = batch.results.get(timeout=_REPORT_SECONDS)
            except queue.Empty:
                continue
            if not isinstance(result, bytes | DownloadError):
                raise result
            del batch.under_way[key]
            done += 1
            yield key, result
    finally:
        batch.stop.set()


def download_each(
    urls: Mapping[str, str], take: Callable[[str, bytes], None], most_bytes: int, progress: Progress, message: str
) -> dict[str, DownloadError]:
    """Give `take` each key and its file as they come. Returns why the others failed, or were refused by `take`.

    `progress` is called several times a second, even while the server is silent, so it can always stop the work.
    """
    failed = {}
    with closing(_arrivals(urls, most_bytes, progress, message)) as arrivals:
        for key, result in arrivals:
            try:
                if isinstance(result, DownloadError):
                    raise result
                take(key, result)
            except DownloadError as error:
                failed[key] = error
    return {key: failed[key] for key in urls if key in failed}


def download_all(urls: Mapping[str, str], most_bytes: int, progress: Progress, message: str) -> dict[str, bytes]:
    """Files that are all needed, by key. The first failure is raised at once."""
    files = {}
    with closing(_arrivals(urls, most_bytes, progress, message)) as arrivals:
        for key, result in arrivals:
            if isinstance(result, DownloadError):
                raise result
            files[key] = result
    return files
