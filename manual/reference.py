"""python -m manual.reference

Writes the pages on the commands, on experiment.toml and on the API from the code's own texts.
"""

import ast
import inspect
import itertools
import re
import textwrap
from collections.abc import Iterator
from typing import Any

import click

import jetmeasure
from jetmeasure.cli import COMMANDS, main
from jetmeasure.experiment.schema import Sections, subsections
from jetmeasure.experiment.section import Section
from manual import DOCS

# A key with no text of its own in the schema has that of this command's option of the same name.
COMMAND_OF = {
    **{"calibration": "calibrate", "jet": "measure", "water": "measure", "nozzle": "nozzle", "plan": "plan"},
    **dict.fromkeys(("design", "supply", "river", "runner", "parts"), "pelton"),
}
_MADE = "<!-- `make docs` writes this page from the code. Change the text there. -->"
_EVERY_COMMAND = "as_json", "verbose", "help"


def pages() -> dict[str, str]:
    """The text of each page, by its file's name."""
    parts = {"commands.md": _commands(), "experiment.md": _experiment(), "api.md": _api()}
    return {name: "\n\n".join([_MADE, *blocks]) + "\n" for name, blocks in parts.items()}


def _table(heads: tuple[str, str], rows: list[tuple[str, str]]) -> str:
    lines = [heads, ("---", "---"), *rows]
    return "\n".join("| " + " | ".join(cell.replace("|", r"\|") for cell in line) + " |" for line in lines)


def _command(name: str) -> click.Command:
    command = main.get_command(click.Context(main), name)
    assert command
    return command


def _options(name: str) -> dict[str, click.Option]:
    return {str(each.name): each for each in _command(name).params if isinstance(each, click.Option)}


def _help(option: click.Option) -> str:
    choices = f" One of {', '.join(option.type.choices)}." if isinstance(option.type, click.Choice) else ""
    return f"{option.help or ''}{choices}".strip()


def _commands() -> Iterator[str]:
    yield "# Commands"
    yield (
        "Every command also takes `--json` and `--verbose`. [Conventions](results.md#conventions) describes "
        "them."
    )
    for name in COMMANDS:
        command = _command(name)
        usage = " ".join(command.collect_usage_pieces(click.Context(command)))
        yield from (f"## {name}", f"`jetmeasure {name} {usage}`")
        for paragraph in inspect.cleandoc(command.help or "").split("\n\n"):
            is_kept = paragraph.startswith("\b")
            yield f"```text{paragraph[1:]}\n```" if is_kept else re.sub(r"--[a-z-]+", r"`\g<0>`", paragraph)
        rows = [
            (", ".join(f"`{flag}`" for flag in (*option.opts, *option.secondary_opts)), _help(option))
            for key, option in _options(name).items()
            if key not in _EVERY_COMMAND
        ]
        yield from [_table(("Option", "Meaning"), rows)] if rows else []


def key_texts(section: type[Section]) -> dict[str, str]:
    """The docstring that stands under a key in the schema."""
    (node,) = ast.parse(inspect.getsource(section)).body
    assert isinstance(node, ast.ClassDef)
    return {
        ast.unparse(key.target): " ".join(ast.literal_eval(text.value).split())
        for key, text in itertools.pairwise(node.body)
        if isinstance(key, ast.AnnAssign) and isinstance(text, ast.Expr)
    }


def _experiment() -> Iterator[str]:
    yield "# The keys of experiment.toml"
    yield (
        "[In the terminal](../guides/terminal.md#the-experiment-file) shows a whole file, and how to write "
        "it."
    )
    yield from _section(Sections, ())


def _section(section: type[Section], path: tuple[str, ...]) -> Iterator[str]:
    inner, own = subsections(section), key_texts(section)
    options = _options(COMMAND_OF[path[0]]) if path and path[0] in COMMAND_OF else {}

    def meaning(key: str) -> str:
        text = own.get(key) or _help(options[key])
        return re.sub(r"--([a-z][a-z-]*)", lambda flag: f"`{flag[1].replace('-', '_')}`", text)

    yield _table(
        ("Key", "Meaning"), [(f"`{key}`", meaning(key)) for key in section.model_fields if key not in inner]
    )
    for key, kind in inner.items():
        name = ".".join((*path, key))
        yield f"## [[{name}]]" if "list[" in str(section.model_fields[key].annotation) else f"## [{name}]"
        yield inspect.getdoc(kind) or ""
        yield from _section(kind, (*path, key))


def docstring_sections(thing: Any) -> dict[str, str]:
    """The sections of a NumPy-style docstring. What stands before the first is under ""."""
    parts = ["", *re.split(r"\n\n(\w+)\n-{3,}\n", inspect.getdoc(thing) or "")]
    return dict(zip(parts[::2], parts[1::2], strict=True))


def entries(section: str) -> list[tuple[list[str], str]]:
    """Each entry's names, and its text."""
    found = re.findall(r"^(\S.*)\n((?:    .*\n?)+)", section, re.MULTILINE)
    return [(names.split(", "), " ".join(text.split())) for names, text in found]


def functions() -> dict[str, Any]:
    """The public ones, by their names under `jetmeasure`."""
    top = {name: getattr(jetmeasure, name) for name in dir(jetmeasure)}
    plots = {f"plot.{name}": getattr(jetmeasure.plot, name) for name in jetmeasure.plot.__all__}
    return {name: thing for name, thing in (top | plots).items() if inspect.isfunction(thing)}


def results() -> list[type]:
    """The classes of what those return."""
    returned = dict.fromkeys(each.__annotations__["return"] for each in functions().values())
    return [kind for kind in returned if inspect.isclass(kind) and kind.__module__.startswith("jetmeasure")]


def _call(name: str, function: Any) -> str:
    signature = inspect.signature(function)
    given = (each for each in signature.parameters.values() if each.name != "self")
    bare = [each.replace(annotation=each.empty) for each in given]
    return name + str(signature.replace(parameters=bare, return_annotation=signature.empty))


def _described(thing: Any) -> Iterator[str]:
    for title, text in docstring_sections(thing).items():
        if title in ("Parameters", "Attributes", "Returns"):
            rows = [(", ".join(f"`{name}`" for name in names), said) for names, said in entries(text)]
            yield _table((title, "Meaning"), rows)
        elif title == "Methods":
            methods = {name: getattr(thing, name) for name in text.split()}
            texts = {
                name: " ".join(method.__doc__.split(">>>")[0].split()) for name, method in methods.items()
            }
            yield _table(
                (title, "Meaning"), [(f"`{_call(name, methods[name])}`", texts[name]) for name in methods]
            )
        else:
            yield f"```pycon\n{text}\n```" if title == "Examples" else text


def _api() -> Iterator[str]:
    yield "# Python API"
    yield inspect.getdoc(jetmeasure) or ""
    plots = {name: each for name, each in functions().items() if name.startswith("plot.")}
    yield "## Functions"
    for name, function in functions().items():
        if name not in plots:
            call = textwrap.fill(_call(name, function), 100, subsequent_indent="    ", break_on_hyphens=False)
            yield from (f"### {name}", f"```text\n{call}\n```", *_described(function))
    yield "## Results"
    for kind in results():
        yield from (f"### {kind.__name__}", *_described(kind))
    yield from ("## Plots", (inspect.getdoc(jetmeasure.plot) or ""))
    rows = [
        (f"`{_call(name, each)}`", " ".join(docstring_sections(each)[""].split()))
        for name, each in plots.items()
    ]
    yield _table(("Plot", "Shows"), rows)


if __name__ == "__main__":
    for file, page in pages().items():
        (DOCS / "reference" / file).write_text(page, encoding="utf-8")
