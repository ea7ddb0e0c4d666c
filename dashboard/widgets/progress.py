"""A background job as a page shows it."""

import panel as pn
import panel_material_ui as pmui

from dashboard.session.task import Task
from dashboard.session.ticks import when_idle
from dashboard.words import markup
from dashboard.words.language import tr


def progress_bar(task: Task) -> pn.Row:
    """What the job is doing, a bar and a Cancel button. They show only while it runs."""
    message = markup.pane(pn.bind(markup.progress, task.param.message, task.param.percent))
    look = {"sizing_mode": "stretch_width", "css_classes": [f"pluviscope-{task.name}-job"]}
    row = pn.Row(message, visible=task.param.running, **look)

    def add_button() -> None:
        cancel = pmui.Button(label=tr("Cancel"), variant="outlined", size="small", margin=(0, 0, 0, 12))
        cancel.on_click(lambda _: task.cancel())
        row.append(cancel)

    if pn.state.loaded:  # to add it alone, with the first job, would have Bokeh walk the whole page
        add_button()
    else:
        when_idle(add_button)
    return row
