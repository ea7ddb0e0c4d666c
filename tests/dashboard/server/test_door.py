import pytest

from dashboard.server.door import Door, named_hosts
from engine import PluviscopeError

NAMED = named_hosts(["https://Rain.example.org", "localhost:8000"])


@pytest.mark.parametrize(
    ("origin", "host", "on_loopback", "on_every_address"),
    [
        ("http://127.0.0.1:5006", "127.0.0.1:5006", True, True),
        ("http://localhost:5006", "LOCALHOST:5006", True, True),
        ("http://[::1]:5006", "[::1]:5006", True, True),
        ("http://teacher.example:5006", "teacher.example:5006", False, True),
        ("https://teacher.example", "teacher.example:443", False, True),
        ("https://rain.example.org", "127.0.0.1:5006", True, True),
        ("http://localhost:8000", "127.0.0.1:5006", True, True),
        ("http://localhost:8001", "localhost:5006", False, False),
        ("https://rain.example.org.other.example", "127.0.0.1:5006", False, False),
        ("https://rain.example.org:8443", "127.0.0.1:5006", False, False),
        ("http://other.example:5006", "teacher.example:5006", False, False),
        ("http://admitted.invalid", "127.0.0.1:5006", False, False),
        ("null", "127.0.0.1:5006", False, False),
        ("http://[", "[", False, False),
    ],
)
def test_only_the_servers_own_pages_and_named_ones_are_admitted(origin, host, on_loopback, on_every_address):
    assert Door(True, NAMED).admits(origin, host) == on_loopback
    assert Door(False, NAMED).admits(origin, host) == on_every_address


@pytest.mark.parametrize("text", ["*", "*.example.org", "", "a b", "host:port"])
def test_a_pattern_is_no_host(text):
    with pytest.raises(PluviscopeError, match="in full"):
        named_hosts([text])
