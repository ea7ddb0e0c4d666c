import engine
from dashboard.session.state import Session
from dashboard.widgets.sidebar.controls import NeighbourControls
from tests.support import networks


def test_any_radius_or_power_turns_kriging_off_and_each_model_has_its_own_way(monkeypatch):
    session = Session(networks.network(networks.seasonal_rain(4, years=2)))
    monkeypatch.setattr(session, "refit", lambda: None)
    controls = NeighbourControls(session)

    def shown():
        return controls._weighting.value, controls._radius.value, controls._power.value

    assert shown() == ("kriged", None, None)
    session.set_model("hawkes")
    controls._power.value = "3"
    assert (shown(), session.interpolation) == (("distance", "R3", "3"), engine.Interpolation("R3", 3))
    session.set_model("regional")
    assert shown() == ("kriged", None, None)
    controls._radius.value = "R3"
    assert (shown(), session.interpolation) == (("distance", "R3", "3"), engine.Interpolation("R3", 3, "distance"))
    controls._radius.value, controls._power.value = "km", "free"
    controls._km.widget.value, controls._free.value = "25", 1.0
    assert (shown(), session.interpolation) == (("distance", "km", "free"), engine.Interpolation(25, 1, "distance"))
    controls._weighting.value = "kriged"
    assert (session.interpolation.weighting, controls._km.widget.visible, controls._free.visible) == (
        None,
        False,
        False,
    )
