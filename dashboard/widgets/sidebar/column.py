"""The sidebar's layout."""

import panel as pn

from dashboard.session.state import Session
from dashboard.widgets.fields import NumberField
from dashboard.widgets.layout import expert
from dashboard.widgets.sidebar.controls import NeighbourControls, PlaceFields, SeasonControls
from dashboard.widgets.sidebar.covariates import CovariatePicker, SiteValues, TerrainPicker
from dashboard.widgets.sidebar.data_picker import DataPicker
from dashboard.widgets.sidebar.model_picker import ModelPicker
from dashboard.widgets.sidebar.prior_editor import PriorEditor
from dashboard.widgets.sidebar.region_picker import RegionPicker
from dashboard.words.language import depth_in_mm, depth_unit, tr
from dashboard.words.rain_words import typed_depth


def sidebar(session: Session) -> pn.Column:
    """From the data down to the expert's settings."""
    threshold = NumberField(
        tr("Threshold ({unit} a day)", unit=depth_unit()),
        typed_depth(session.events.threshold),
        lambda typed: session.set_threshold(depth_in_mm(typed)),
    )
    session.param.watch(lambda _: threshold.show(typed_depth(session.events.threshold)), "network")
    return pn.Column(
        DataPicker(session),
        expert(threshold, ModelPicker(session), TerrainPicker(session), CovariatePicker(session)),
        PlaceFields(session),
        SiteValues(session),
        expert(NeighbourControls(session)),
        SeasonControls(session),
        expert(RegionPicker(session)),
        PriorEditor(session),
        sizing_mode="stretch_width",
        margin=(10, 8),
    )
