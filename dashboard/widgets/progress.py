"""A background job as a page shows it."""

import panel as pn
import panel_material_ui as pmui

from dashboard.session.task import Task
from dashboard.words import markup


def progress_bar(task: Task) -> pn.Row:
    """What the job is doing, a bar and a Cancel button. They show only while it runs."""
    message = markup.pane(pn.bind(markup.progress, task.param.message, task.param.percent))
    cancel = pmui.Button(label="Cancel", variant="outlined", size="small", margin=(0, 0, 0, 12))
    cancel.on_click(lambda _: task.cancel())
    return pn.Row(
        message,
        cancel,
        visible=task.param.running,
        sizing_mode="stretch_width",
        css_classes=[f"pluviscope-{task.name}-job"],
    )
