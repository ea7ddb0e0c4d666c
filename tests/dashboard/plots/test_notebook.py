"""The figures of `import pluviscope` hold the engine's numbers, and take overlays and styles."""

from dataclasses import replace

import geoviews as gv
import holoviews as hv
import numpy as np
import pytest
from cartopy.crs import GOOGLE_MERCATOR

import pluviscope
from dashboard.plots import notebook
from dashboard.plots.maps.frame import project
from tests.support import networks

GAUGE = -10, -50


@pytest.fixture(scope="module")
def place(small_fit):
    return pluviscope.predict(small_fit, *GAUGE)


def restyled(figure, x, y):
    """As a Bokeh figure, under a dot of the user's own."""
    overlaid = figure * hv.Points([(x, y)]).opts(size=31)
    assert hv.render(overlaid).title.text == hv.render(figure).title.text != ""
    drawn = hv.render(overlaid.opts(title="Mine"))
    assert drawn.title.text == "Mine" and drawn.renderers[-1].glyph.size == 31
    return drawn


def test_every_figure_is_offered():
    assert set(pluviscope.__all__) - set(pluviscope.engine.__all__) == set(notebook.__all__)
    with pytest.raises(AttributeError, match="plot_nothing"):
        pluviscope.plot_nothing  # noqa: B018


def test_the_map_is_in_degrees(small_fit):
    period = pluviscope.Period(2002)
    figure, layers = (
        pluviscope.plot_map(small_fit, period=period, size=12),
        pluviscope.predict_map(small_fit, period=period, size=12),
    )
    cell = layers["heavy_days"][5, 8]
    assert figure.Image.I[float(cell.lon), float(cell.lat)] == cell
    np.testing.assert_array_equal(figure.Points.I["heavy_days"], small_fit.events.observed(period))
    assert hv.render(figure).title.text == "Days with 20 mm or more (days), 2002"
    assert restyled(figure, -50, -10).x_range.start < -50
    own = hv.render(figure * gv.Points([project(*GAUGE)], crs=GOOGLE_MERCATOR)).renderers[-1].data_source.data
    assert [*own["Latitude"], *own["Longitude"]] == pytest.approx(GAUGE)
    with pytest.raises(pluviscope.PluviscopeError, match="Did you mean 'excitation'"):
        pluviscope.plot_map(small_fit, "excitement")


def test_a_place_has_its_years_and_curves(small_fit, place):
    years, intensity, so_far = (
        plot(small_fit, place)
        for plot in (pluviscope.plot_years, pluviscope.plot_intensity, pluviscope.plot_cumulative)
    )
    assert years.Rectangles.Mean["mean"].tolist() == [year.mean for year in place.annual.years if year.complete]
    assert years.Scatter.Observed["heavy_days"].sum() == so_far.values()[-1]["so_far"][-1] == small_fit.events.counts[0]
    np.testing.assert_allclose(intensity.values()[0]["rate"], place.background + place.excitation)
    np.testing.assert_array_equal(so_far.Curve.Expected["so_far"], place.cumulative[0])
    restyled(years, 2002, 5)
    for figure in (intensity, so_far):
        restyled(figure, np.datetime64("2002-01-01"), 0.1)


def test_a_figure_passes_on_what_must_be_said(small_fit, place):
    events = replace(small_fit.events, source=replace(small_fit.events.source, simulated=True))
    stuck = replace(small_fit.diagnostics, rhat={name: 2 * r for name, r in small_fit.diagnostics.rhat.items()})
    fit = replace(small_fit, events=events, diagnostics=stuck)
    for draw in (
        lambda: pluviscope.plot_map(fit, size=4),
        lambda: pluviscope.plot_years(fit, pluviscope.predict(fit, *GAUGE)),
    ):
        with pytest.warns(UserWarning, match="has not converged") as told:
            assert hv.render(draw()).title.text.endswith("(simulated) (not converged)")
        assert told[0].filename == __file__


def test_a_record_shows_its_gaps_and_its_name_as_typed():
    gauge = pluviscope.Readings.of(networks.network([0, 12, np.nan, np.nan, 0, 3.5])).gauges[0]
    figure = pluviscope.plot_record(replace(gauge, name="{label} <b>"))
    assert figure.Spikes.I["rain"].tolist() == [12, 3.5]
    gap = figure.Rectangles.Missing
    assert [str(gap[edge][0])[:10] for edge in ("date", "until")] == ["2001-01-03", "2001-01-05"]
    assert hv.render(figure).title.text == "Daily rain at {label} <b>"
    restyled(figure, np.datetime64("2001-01-02"), 12)


def test_a_field_is_one_frame_or_all():
    field = pluviscope.simulate_ellipses(pluviscope.Ellipses(), pluviscope.Lattice(30, 20, 3, 2))
    row, column = np.unravel_index(field.rain[2].argmax(), (20, 30))
    wettest = field.lattice.x[column], field.lattice.y[row]
    assert (
        pluviscope.plot_field(field, 2)[wettest]
        == pluviscope.plot_field(field)[12.0][wettest]
        == field.rain[2].max()
        > 0
    )
    restyled(pluviscope.plot_field(field, 2), *wettest)
    with pytest.raises(pluviscope.PluviscopeError, match="0 to 2"):
        pluviscope.plot_field(field, 3)
