"""What MkDocs runs as it builds the manual."""

import click

from dashboard.cli import main


def on_startup(**_options: object) -> None:
    """The commands are imported on demand, and mkdocs-click would list only those that already are."""
    context = click.Context(main)
    for name in main.list_commands(context):
        if command := main.get_command(context, name):
            main.add_command(command, name)


def on_page_content(html: str, **_context: object) -> str:
    """Other readers of Markdown need a bar in a table's code escaped, and MkDocs would show the backslash."""
    return html.replace("\\|", "|")
