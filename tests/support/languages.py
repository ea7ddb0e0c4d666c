"""What a page shows in the wrong language, or cannot show whole."""

import re

_ELEMENTS = """
    const all = node => [...node.querySelectorAll("*")].flatMap(e => [e, ...(e.shadowRoot ? all(e.shadowRoot) : [])])
    const notWords = "style, script, pre, pre *, [class*=material-icons]"
    const shown = all(document).filter(e => e.checkVisibility() && !e.matches(notWords))
    const ownText = e => [...e.childNodes].filter(n => n.nodeType == 3).map(n => n.data).join(" ").trim()"""
_TEXTS = f"""() => {{ {_ELEMENTS}
    const named = e => ["title", "placeholder", "aria-label", "alt"].map(name => e.getAttribute(name))
    const drawn = [...Bokeh.index.all_views()].map(view => view.model).flatMap(model => [
        model.axis_label, model.title, model.text, model.label?.value, model.description,
        ...[model.tooltips ?? []].flat(2), ...(model.major_label_overrides?.values?.() ?? []),
    ].filter(() => !/^panel|Div|HTML/.test(model.type)))
    return [...shown.flatMap(e => [ownText(e), ...named(e)]), ...drawn].filter(text => typeof text == "string" && text)
}}"""
_CLIPPED = f"""() => {{ {_ELEMENTS}
    const cuts = e => /hidden|clip/.test(getComputedStyle(e).overflowX) && e.scrollWidth > e.clientWidth + 1
    const isLabel = e => ownText(e) && e.clientWidth > 2 && !e.closest("legend, summary, textarea")
    const spills = e => e.matches("button, label") && e.scrollWidth > e.clientWidth + 1
    return shown.filter(e => isLabel(e) && (cuts(e) || spills(e))).map(ownText)
}}"""
# Words that are English, and neither Portuguese nor Spanish.
_ENGLISH = re.compile(
    r"(?i)(?<![\w@$.{-])(the|and|of|with|to|is|are|this|that|from|by|at|in|on|or|not|it|each|than|all|your|per|"
    r"days?|years?|months?|hours?|gauges?|rain|heavy|fit|mean|show|save|open|choose|download|share|season|"
    r"feb|apr|may|aug|sep|oct|dec)(?![\w}-])"
)


def english_on(page):
    """The texts of the page and its plots that hold an English word."""
    return sorted({text for text in page.evaluate(_TEXTS) if _ENGLISH.search(text.replace("CC BY", ""))})


def clipped_on(page):
    """The labels that are too wide for their place."""
    return sorted(set(page.evaluate(_CLIPPED)))
