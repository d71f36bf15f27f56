"""The manual's links lead somewhere, and its reference is complete and up to date."""

import inspect
import re

import pytest

import jetmeasure as jm
from jetmeasure.workbench.manual import anchor
from manual import DOCS, ROOT, reference

PAGES = [
    *ROOT.glob("*.md"),
    *DOCS.rglob("*.md"),
    *ROOT.glob("samples/**/README.md"),
    ROOT / "calibration/README.md",
]


@pytest.mark.parametrize("page", sorted(PAGES), ids=lambda page: page.relative_to(ROOT).as_posix())
def test_links_lead_somewhere(page):
    for path, place in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        target = page.parent / path if path else page
        assert target.exists()
        if place:
            assert place in map(anchor, re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.M))


def test_the_generated_pages_are_up_to_date():
    stored = {name: (DOCS / "reference" / name).read_text(encoding="utf-8") for name in reference.pages()}
    assert stored == reference.pages(), "Run `make docs`."


def test_every_public_name_is_in_the_reference():
    page = reference.pages()["api.md"]
    assert [name for name in dir(jm) if name[0] != "_" and not re.search(rf"(### |`){name}\b", page)] == []


def described(thing, title):
    section = reference.docstring_sections(thing).get(title, "")
    return [name.lstrip("*") for names, _ in reference.entries(section) for name in names]


@pytest.mark.parametrize("name", reference.functions())
def test_a_public_function_has_its_parameters_its_result_and_an_example(name):
    function = reference.functions()[name]
    assert sorted(described(function, "Parameters")) == sorted(inspect.signature(function).parameters)
    assert described(function, "Returns")
    assert f"jm.{name}(" in reference.docstring_sections(function)["Examples"]


@pytest.mark.parametrize("kind", reference.results())
def test_a_result_describes_attributes_that_it_has(kind):
    fields = {name for each in kind.__mro__ for name in inspect.get_annotations(each)}
    named = described(kind, "Attributes")
    assert named
    assert [name for name in named if name not in fields and not hasattr(kind, name)] == []
