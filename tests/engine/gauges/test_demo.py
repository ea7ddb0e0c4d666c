import numpy as np

from engine import Period, Season, find_events, load_network
from engine.gauges.demo import demo_network


def test_the_demo_is_seeded_and_labelled():
    demo = load_network("demo")
    assert demo.source.simulated
    assert "simulated" in demo.source.title
    np.testing.assert_array_equal(demo.rain, demo_network(0).rain)
    assert (demo.rain != demo_network(1).rain).any()


def test_the_demo_has_a_season_a_gradient_and_shared_weather():
    events = find_events(load_network("demo"))
    assert events.observed(Period(None, Season(5, 9))).sum() > 0.7 * events.observed_mean().sum()
    assert np.corrcoef(events.stations.latitude, events.counts)[0, 1] < -0.8
    july = events.status[:, np.repeat(events.months.month, events.months.days) == 7]
    together, km = np.corrcoef(july), events.stations.separation
    assert together[(km > 0) & (km < 120)].mean() > together[km > 400].mean() + 0.15
