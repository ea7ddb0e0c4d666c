"""A background job as a page shows it."""

import panel as pn
import panel_material_ui as pmui

from dashboard.session.task import Task
from dashboard.words import markup


def progress_bar(task: Task) -> pn.Row:
    """What the job is doing, a bar and a Cancel button. They show only while it runs."""
    message = markup.pane(pn.bind(markup.text, task.param.message, "quiet"))
    bar = pmui.LinearProgress(
        value=task.param.percent, variant="determinate", sizing_mode="stretch_width", margin=(2, 0, 0, 0)
    )
    cancel = pmui.Button(label="Cancel", variant="outlined", size="small", margin=(0, 0, 0, 12))
    cancel.on_click(lambda _: task.cancel())
    return pn.Row(
        pn.Column(message, bar, sizing_mode="stretch_width", margin=0),
        cancel,
        visible=task.param.running,
        sizing_mode="stretch_width",
        css_classes=[f"pluviscope-{task.name}-job"],
    )
