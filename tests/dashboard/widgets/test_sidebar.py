import panel
from bokeh.document import Document

import engine
from dashboard.session.state import Session
from dashboard.widgets.sidebar.controls import NeighbourControls
from tests.support import networks


def press(choice, label):
    """As the browser does: a button is added to those that are pressed, or taken from them."""
    pressed = choice.widget.value
    choice.widget.value = [each for each in pressed if each != label] if label in pressed else [*pressed, label]


def test_any_radius_or_power_turns_kriging_off_and_each_model_has_its_own_way(monkeypatch):
    session = Session(networks.network(networks.seasonal_rain(4, years=2)))
    monkeypatch.setattr(session, "refit", lambda: None)
    controls = NeighbourControls(session)

    def shown():
        return [each.widget.value for each in (controls._weighting, controls._radius, controls._power)]

    panel.panel(controls).get_root(Document())  # drawing them must press nothing
    assert (shown(), session.interpolation) == ([["kriged"], [], []], engine.Interpolation())
    session.set_model("hawkes")
    press(controls._power, "3")
    press(controls._power, "3")
    assert (shown(), session.interpolation) == ([["distance"], ["R3"], ["3"]], engine.Interpolation("R3", 3))
    session.set_model("regional")
    assert shown() == [["kriged"], [], []]
    press(controls._radius, "R3")
    assert shown() == [["distance"], ["R3"], ["3"]]
    assert session.interpolation == engine.Interpolation("R3", 3, "distance")
    press(controls._radius, "km")
    press(controls._power, "free")
    controls._km.widget.value, controls._free.value = "25", 1.0
    assert shown() == [["distance"], ["km"], ["free"]]
    assert session.interpolation == engine.Interpolation(25, 1, "distance")
    press(controls._weighting, "kriged")
    assert session.interpolation.weighting is None
    assert not (controls._km_slot.visible or controls._free_slot.visible)
