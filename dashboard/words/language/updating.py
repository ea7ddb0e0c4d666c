"""Keeping the catalogues in step with the source. `python -m dashboard.words.language.updating [LOCALE]` does it."""

import ast
import re
import sys
import tomllib
from collections.abc import Iterator
from pathlib import Path

from babel.messages import Catalog
from babel.messages.pofile import write_po

from dashboard import asset
from dashboard.words.language.catalogues import RETOLD, catalogue

_TEXTS = {"say": 1, "say_n": 2, "tr": 1, "tr_n": 2, "tr_as": 2}
_MARKED = re.compile(rf"\b({'|'.join(_TEXTS)})\(")
_HEADER = "# Pluviscope's messages, model-translated. CONTRIBUTING.md says how to mend one, or to add a language."


def _calls(source: str) -> Iterator[tuple[str, list[str]]]:
    """Before Python 3.12, Babel's own reader passes over calls inside f-strings."""
    calls = [node for node in ast.walk(ast.parse(source)) if isinstance(node, ast.Call)]
    for call in sorted(calls, key=lambda node: (node.lineno, node.col_offset)):
        if isinstance(call.func, ast.Name) and (count := _TEXTS.get(call.func.id)):
            texts = [str(each.value) for each in call.args[:count] if isinstance(each, ast.Constant)]
            if len(texts) == count:
                yield call.func.id, texts


def template(root: Path) -> Catalog:
    """Every marked message in a checkout, and the lessons."""
    found = Catalog()
    for path in sorted([*root.glob("dashboard/**/*.py"), *root.glob("engine/**/*.py")]):
        source, place = path.read_text(encoding="utf-8"), [(path.relative_to(root).as_posix(), 0)]
        for function, texts in _calls(source) if _MARKED.search(source) else ():
            context = texts.pop(0) if function == "tr_as" else None
            flags = [RETOLD] if function.startswith("say") else []
            found.add(tuple(texts) if len(texts) > 1 else texts[0], None, place, flags, context=context)
    for lesson in tomllib.loads((root / "assets" / "lessons.toml").read_text(encoding="utf-8")).values():
        for text in lesson.values():
            found.add(text, None, [("assets/lessons.toml", 0)])
    return found


def write(messages: Catalog, path: Path) -> None:
    """Without dates or line numbers, so that a change to a catalogue shows only what was said anew."""
    messages.header_comment, messages.fuzzy = _HEADER, False
    for message in messages:
        message.flags.discard("python-format")  # Babel takes "90% of" for one
    with path.open("wb") as file:
        write_po(file, messages, width=120, include_lineno=False, ignore_obsolete=True)
    unwanted = r'(?m)^"(Project-Id|Report-Msgid|POT-Creation|PO-Revision|Last-Trans|Language-Team|Generated).*\n'
    path.write_text(re.sub(unwanted, "", path.read_text(encoding="utf-8")), encoding="utf-8")


def update(added: list[str]) -> None:
    """Add new messages to every catalogue, drop those that are gone, and begin a catalogue for each locale `added`."""
    folder = asset("locales")
    messages = template(folder.parents[1])
    for locale in {path.stem for path in folder.glob("*.po")}.union(added):
        path = folder / f"{locale}.po"
        known = catalogue(locale) if path.exists() else Catalog(locale)
        known.update(messages, no_fuzzy_matching=True)
        write(known, path)
        empty = sum(not each.string or not all(each.string) for each in known if each.id)
        print(f"{path}: {empty} of {len(known)} messages have no translation.")


if __name__ == "__main__":
    update(sys.argv[1:])
