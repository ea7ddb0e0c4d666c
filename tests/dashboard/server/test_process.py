from types import SimpleNamespace

from tornado.websocket import WebSocketClosedError

from dashboard.server.process import _unless_visitor_left


def test_a_closed_tab_is_no_error_and_anything_else_is():
    logged = []
    contexts = [{"exception": WebSocketClosedError()}, {"exception": KeyError()}, {"message": "slow"}]
    for context in contexts:
        _unless_visitor_left(SimpleNamespace(default_exception_handler=logged.append), context)
    assert logged == contexts[1:]
