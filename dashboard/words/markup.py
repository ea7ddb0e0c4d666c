"""The pages' text as HTML. Every function here escapes what it is given, so a user's text stays text."""

from collections.abc import Iterable, Sequence
from functools import cache
from html import escape
from typing import TYPE_CHECKING, Any
from zlib import crc32

from dashboard import asset
from dashboard.words.language import told, tr

if TYPE_CHECKING:
    import panel as pn


@cache
def style_sheet() -> str:
    """The look of what the functions below return."""
    return asset("style.css").read_text(encoding="utf-8")


def pane(html: str = "", name: str = "", **options: Any) -> "pn.pane.HTML":
    """A pane for what the functions below return. `name` becomes the CSS class `pluviscope-<name>`."""
    import panel as pn  # only now, since the commands that print these words need none

    options = {"sizing_mode": "stretch_width", "margin": 0, **options}
    classes = [f"pluviscope-{name}"] if name else []
    return pn.pane.HTML(html, stylesheets=[style_sheet()], css_classes=classes, disable_math=True, **options)


def hint(meaning: str) -> str:
    """A small question mark that explains a term when it is pressed, touched or hovered over."""
    if not meaning:
        return ""
    name, words = f"hint-{crc32(meaning.encode()):x}", escape(meaning)
    button = f'<button class="hint" popovertarget="{name}" title="{words}"></button>'
    return f'{button}<span class="hint" id="{name}" popover data-words="{words}"></span>'


def text(
    words: str,
    style: str = "",
    tag: str = "p",
    *,
    simulated: bool = False,
    stale: bool = False,
    provisional: bool = False,
    meaning: str = "",
) -> str:
    """A paragraph or heading, with the badges of simulated data and of a result that is out of date or provisional.

    The `meaning` of its terms is a `hint` at its end.
    """
    badges = f'<span class="badge simulated">{tr("simulated")}</span>' * simulated
    badges += f'<span class="badge stale">{tr("out of date")}</span>' * stale
    badges += f'<span class="badge stale">{tr("provisional")}</span>' * provisional
    return f'<{tag} class="{style}">{escape(words)}{hint(meaning)}{badges}</{tag}>'


def notices(kind: str, messages: Iterable[str]) -> str:
    """Boxes of the kind `note`, `warning` or `error`. The engine's messages are translated; empty ones are left out."""
    role = "note" if kind == "note" else "alert"
    return "".join(f'<p class="notice {kind}" role="{role}">{escape(told(each))}</p>' for each in messages if each)


def progress(words: str, percent: int) -> str:
    """What a job is doing, over a bar that those words name."""
    return f'<label class="quiet job">{escape(words)}<progress max="100" value="{percent:d}"></progress></label>'


def lines(rows: Sequence[str]) -> str:
    """Some lines of a file, as they are."""
    return '<pre class="lines" tabindex="0">{}</pre>'.format(escape("\n".join(rows))) * bool(rows)


def folded(warnings: Sequence[str]) -> str:
    """Warnings where room is short: one line that starts the first of them. All of them open above it."""
    if not warnings:
        return ""
    warnings = [told(each) for each in warnings]
    opening, body = warnings[0].partition(". ")[0], "".join(map(text, warnings))
    more = " " + tr("See all {n:d} warnings.", n=len(warnings)) if len(warnings) > 1 else ""
    summary = f"<summary>{escape(opening.rstrip('.'))}.{more}</summary>"
    return f'<details class="notice warning">{summary}<div>{body}</div></details>'


def question(words: str, answer: str) -> str:
    """A question whose answer is one click away."""
    return f"<p>{escape(words)}</p><details><summary>{tr('Answer')}</summary>{escape(answer)}</details>"


def figures(items: Iterable[tuple[str, str, str, str, str]], style: str = "") -> str:
    """Tiles of (title, value, unit, interval, meaning)."""
    tile = '<div><dt>{1}{0}</dt><dd>{2} <small>{3}</small><small class="range">{4}</small></dd></div>'
    tiles = (tile.format(hint(meaning), *map(escape, shown)) for *shown, meaning in items)
    return f'<dl class="figures {style}">{"".join(tiles)}</dl>'


def table(
    header: Sequence[str], rows: Iterable[Sequence[str]], marked: Iterable[tuple[int, int]] = (), style: str = ""
) -> str:
    """Words in the first column and numbers in the others; or all words, with the `style` "words".

    The cells `marked` by row and column stand out."""
    strong = set(marked)
    head = "".join(f'<th scope="col">{escape(title)}</th>' for title in header)
    body = "".join(
        "<tr>"
        + "".join(f'<td class="{"marked" * ((i, j) in strong)}">{escape(cell)}</td>' for j, cell in enumerate(row))
        + "</tr>"
        for i, row in enumerate(rows)
    )
    whole = f"<table><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>"
    return f'<div class="table {style}" tabindex="0">{whole}</div>'  # one that scrolls needs the keyboard's focus
