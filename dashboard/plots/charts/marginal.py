"""A prior against its posterior."""

from typing import Any

import holoviews as hv

from dashboard.plots import theme
from engine.base.wording import say
from engine.numerics.marginals import Marginal

hv.renderer("bokeh").webgl = False  # which also loads that renderer. WebGL is twice as slow without a GPU

KEYS = {say("prior"): theme.ORANGE, say("posterior"): theme.BLUE}


def _style(plot: Any, _element: Any) -> None:
    theme.style_axes(plot.state)
    plot.state.xaxis.ticker.desired_num_ticks = 4
    plot.state.ygrid.visible = False
    plot.state.name = "marginal"


def marginal_plot(marginal: Marginal) -> hv.Overlay:
    """The two densities, each scaled to the same height."""
    areas = [
        hv.Area((marginal.values, density), "value", "density").opts(color=colour, fill_alpha=0.4, line_color=colour)
        for density, colour in zip((marginal.prior, marginal.posterior), KEYS.values(), strict=True)
        if density is not None
    ]
    look = {"yaxis": None, "xlabel": "", "ylim": (0, 1.05), "toolbar": None, "default_tools": [], "hooks": [_style]}
    return hv.Overlay(areas).opts(logx=marginal.log, height=120, responsive=True, shared_axes=False, **look)
