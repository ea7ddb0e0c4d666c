"""The catalogues hold every message of the source and no other, whole, and each can be recognised again."""

import ast
from string import Formatter

import pytest

from dashboard.words.language import Voice, speaking, told, tr, tr_n
from dashboard.words.language.catalogues import catalogue, retold
from dashboard.words.language.updating import template
from dashboard.words.language.voices import languages
from engine.base.wording import say, say_n

MEND = "Run 'python -m dashboard.words.language.updating', and translate what it adds."
BEFORE = "The server is busy: its queue is full. Try again in a minute."
each_language = pytest.mark.parametrize("voice", [Voice(code) for code in languages()[1:]], ids=languages()[1:])


@pytest.fixture(scope="module")
def source(pytestconfig):
    return template(pytestconfig.rootpath)


def forms(texts):
    return [texts] if isinstance(texts, str) else list(texts)


def placeholders(text):
    return {(name, kind) for _, name, kind, _ in Formatter().parse(text) if name is not None}


def listed(messages):
    return {(each.context, *forms(each.id), *sorted(each.flags & {"retold"})) for each in messages if each.id}


def test_portuguese_and_spanish_are_on_offer():
    assert {Voice(code).tag for code in languages()} >= {"en", "pt-BR", "es"}


@each_language
def test_no_message_is_missing_or_stale(source, voice):
    assert listed(catalogue(voice.locale)) == listed(source), MEND


@each_language
def test_every_message_is_translated_with_its_own_placeholders(voice):
    known, wrong = catalogue(voice.locale), []
    for message in filter(lambda each: each.id, known):
        english, local = forms(message.id), forms(message.string)
        expected = [placeholders(english[min(k, len(english) - 1)]) for k in range(len(local))]
        whole = all(local) and len(local) == (known.num_plurals if message.pluralizable else 1) and not message.fuzzy
        if not whole or list(map(placeholders, local)) != expected:
            wrong.append(message.id)
    assert wrong == []


def sample(name, kind):
    """A value of a kind, unlike that of any other placeholder."""
    ending, size = kind.rpartition(" ")[2], 1000 + sum(map(ord, name))
    made = {"": f"<{name}>", "words": "Explore", "wordlist": ["Data", "Models"], "list": ["Codó", "Caxias"]}
    made |= {"month": size % 12 + 1, "mon": size % 12 + 1, "date": "2001-03-04"}
    return made.get(ending, f"{size:,}.5" if kind.startswith("number") else size)


@pytest.mark.parametrize("voice", [Voice("pt"), Voice("es")], ids=["pt", "es"])
def test_whatever_is_said_in_english_is_told_as_its_own_template_would_be(voice):
    wrong = []
    for texts in retold(voice.locale):
        values = {name: sample(name, kind) for text in texts for name, kind in placeholders(text)}
        with speaking(voice):
            if len(texts) == 1:
                pairs = [(say(*texts, **values), tr(*texts, **values))]
            else:
                values.pop("n", None)
                pairs = [(say_n(*texts, n, **values), tr_n(*texts, n, **values)) for n in (1, 1234)]
            if pairs[0][0].endswith(".") and not pairs[0][0][0].islower():  # it may follow another sentence
                pairs.append((f"{say(BEFORE)} {pairs[0][0]}", f"{tr(BEFORE)} {pairs[0][1]}"))
            wrong += [(english, told(english), local) for english, local in pairs if told(english) != local]
    assert not wrong, "\n\n".join(map("\n".join, wrong))


def test_no_error_of_an_upload_or_a_page_is_left_unmarked(pytestconfig):
    def bare(argument):
        return isinstance(argument, (ast.Constant, ast.JoinedStr))

    unmarked = [
        f"{path.name}:{node.lineno}"
        for folder in ("engine/gauges/formats", "engine/projects", "dashboard/pages", "dashboard/session")
        for path in (pytestconfig.rootpath / folder).rglob("*.py")
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        if isinstance(node, ast.Call)
        and ast.unparse(node.func).endswith("PluviscopeError")
        and any(map(bare, node.args))
    ]
    assert unmarked == []
