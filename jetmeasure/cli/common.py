"""Option types and printing that all commands share. Nothing heavy is imported here."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, TypeVar

import click

from jetmeasure.errors import JetmeasureError
from jetmeasure.files import to_json
from jetmeasure.quantities import parse
from jetmeasure.report.labels import Item, Items, facts, plain_source
from jetmeasure.uncertain import rounded

Command = TypeVar("Command", bound=Callable[..., Any])
LIQUID = "temperature", "density", "gravity", "viscosity", "surface_tension"


class QuantityText(click.ParamType):
    """Checks a typed quantity, and passes the text on for the API to read and label."""

    def __init__(self, kind: str) -> None:
        self.kind = self.name = kind

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> str:
        try:
            parse(str(value), self.kind)
        except JetmeasureError as error:
            self.fail(str(error), param, ctx)
        return str(value)


class NumberList(click.ParamType):
    """Numbers between commas. `form` is like "X,Y"; one that ends in "..." takes any count."""

    def __init__(self, form: str) -> None:
        self.name = form

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        try:
            numbers = tuple(float(part) for part in str(value).split(","))
        except ValueError:
            numbers = (math.nan,)
        fits = self.name.endswith("...") or len(numbers) == len(self.name.split(","))
        if not fits or not all(map(math.isfinite, numbers)):
            self.fail(f'"{value}" is not of the form {self.name}: plain numbers between commas.', param, ctx)
        return numbers


json_option = click.option("--json", "as_json", is_flag=True, help="Print one JSON object and nothing else.")


def water_options(command: Command) -> Command:
    """Adds `density`, `gravity` and `temperature`, each None unless given."""
    for name, kind, text in (
        ("--gravity", "acceleration", "Default: 9.80665m/s2."),
        ("--temperature", "temperature", "Of the water. Default: 20C."),
        ("--density", "density", "Default: that of water at the temperature."),
    ):
        command = click.option(name, type=QuantityText(kind), help=text)(command)
    return command


def liquid_options(command: Command) -> Command:
    """Adds the options in `LIQUID`: those of water, and what another liquid needs."""
    for name, kind, text in (
        ("--surface-tension", "surface_tension", "Default: that of water at the temperature."),
        ("--viscosity", "viscosity", "Kinematic. Default: that of water at the temperature."),
    ):
        command = click.option(name, type=QuantityText(kind), help=text)(command)
    return water_options(command)


def aligned(rows: Sequence[Sequence[str]], justify: Callable[[str, int], str]) -> list[str]:
    """A table's rows as lines, with each column as wide as its longest cell."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return ["  ".join(map(justify, row, widths)).rstrip() for row in rows]


def figure_lines(result: Mapping[str, Any], items: Items) -> list[str]:
    """Aligned lines for those of the items that the result holds."""
    rows = facts(result, items)
    width = max((len(label) for label, _ in rows), default=0)
    return [f"{label:<{width}}  {text}" for label, text in rows]


class GroupedCommand(click.Command):
    """Its help lists the options in `groups`. Each names its first option, and runs to the next group's."""

    def __init__(self, *given: Any, groups: Mapping[str, str], **options: Any) -> None:
        super().__init__(*given, **options)
        self.groups = groups

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        rows: dict[str, list[tuple[str, str]]] = {}
        title = "Options"
        for option in self.get_params(ctx):
            title = self.groups.get(option.name or "", title)
            if record := option.get_help_record(ctx):
                rows.setdefault(title, []).append(record)
        for title, records in rows.items():
            with formatter.section(title):
                formatter.write_dl(records)


def budget_lines(result: Mapping[str, Any], key: str) -> list[str]:
    """The uncertainty budget of one figure, if it has one."""
    item, parts = Item.of(key), result["budgets"].get(key)
    if not parts:
        return []
    parts = [part | {"source": plain_source(part["source"])} for part in parts]
    width = max(len(part["source"]) for part in parts)
    return [
        "",
        f"{item.label}: the largest contributor to its uncertainty is the {parts[0]['source']}.",
        *(
            f"  {part['source']:<{width}}  {part['share']:4.0%}  ± "
            + rounded(float(f"{part['u'] * item.factor:.2g}"), 0, item.unit)
            for part in parts
        ),
    ]


def emit(result: Mapping[str, Any], lines: Iterable[str], *, as_json: bool) -> None:
    """Print the result as JSON, or `lines` for people with the warnings on stderr."""
    if as_json:
        click.echo(to_json({"warnings": [], **result}))
        return
    for line in lines:
        click.echo(line)
    for warning in result.get("warnings", ()):
        click.echo(f"Warning: {warning}", err=True)
