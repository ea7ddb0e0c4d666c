"""Bokeh's defaults, which the server remembers."""

import pytest
from bokeh import models

import dashboard.server.shell  # noqa: F401 (importing it takes the short cut)


@pytest.mark.parametrize("kind", [models.Plot, models.LinearAxis, models.LogAxis, models.Scatter, models.Text])
def test_a_default_is_what_bokeh_would_work_out(kind):
    kind().properties_with_values(include_undefined=True)
    model = kind()
    plain = {each.name: each.instance_default(model) for each in kind.descriptors() if not each.readonly}
    plain = {name: value for name, value in plain.items() if isinstance(value, str | float | int | None)}
    assert len(plain) > 5 and {name: getattr(model, name) for name in plain} == plain


def test_no_model_takes_anothers_theme_value_or_list():
    themed, changed, other = (models.LinearAxis() for _ in range(3))
    themed.apply_theme({"axis_line_width": 9})
    changed.axis_line_width = 5
    changed.tags.append("mine")
    for _ in range(2):
        assert [each.axis_line_width for each in (themed, changed, other)] == [9, 5, 1]
    assert other.tags == [] and other.ticker is not changed.ticker
