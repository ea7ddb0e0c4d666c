"""A fit's way from its worker to the page."""

import pickle
from concurrent.futures import Future
from functools import partial

import numpy as np
import pytest

import engine
from dashboard.plots.maps.frame import frame_of
from dashboard.session import prepared
from dashboard.session.finishing import then
from engine.heavy_rain.results.maps import COUNT, Mapper


@pytest.mark.parametrize("fixture", ["demo_regional", "demo_fit"])
def test_what_a_worker_sends_has_the_engines_own_numbers_and_is_shared(request, fixture):
    fit = request.getfixturevalue(fixture)
    grid = frame_of(fit.events.stations).grid
    order, again = (prepared.order(fit.events, fit.model, fit.priors, 0, grid, {}) for _ in range(2))
    sent = pickle.dumps(order.job())
    found = order.takes(pickle.loads(sent))
    for period in (engine.Period(), engine.Period(2015)):
        layers = (each.layer(COUNT, period, engine.Interpolation()) for each in (found.mapper, Mapper(fit, grid)))
        np.testing.assert_allclose(*layers, rtol=1e-5)
    assert engine.predict(found.fit, 8, 0.5).annual.typical.mean == pytest.approx(
        engine.predict(fit, 8, 0.5).annual.typical.mean, rel=1e-5
    )
    assert again.takes(pickle.loads(sent)) is prepared.find(again.key) is found


def test_a_result_is_finished_and_an_error_or_a_cancellation_passed_on():
    firsts = done, unfinishable, failed, cancelled = [Future() for _ in range(4)]
    seconds = [then(first, partial(divmod, 7)) for first in firsts]
    done.set_result(2)
    unfinishable.set_result(0)
    failed.set_exception(engine.PluviscopeError("No."))
    cancelled.cancel()
    assert seconds[0].result(60) == (3, 1)
    assert [type(each.exception(60)) for each in seconds[1:3]] == [ZeroDivisionError, engine.PluviscopeError]
    assert seconds[3].cancelled()
