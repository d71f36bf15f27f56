"""A `Page` as a self-contained HTML file, or as HTML for a notebook."""

from collections.abc import Mapping

from jetmeasure._version import __version__
from jetmeasure.report.charts import figure_files
from jetmeasure.report.html.blocks import Page, data_uri

FORMS = ("svg", "pdf", "png")  # in which each chart of a report is also written, for papers
PRINT_DPI, NOTEBOOK_DPI = 300, 130


def page_files(page: Page, name: str) -> dict[str, bytes]:
    """The page under `name`, and each of its charts under figures/."""
    drawn = {chart.name: figure_files(chart.draw(), FORMS, PRINT_DPI) for chart in page.charts}
    text = _filled(
        "report.html", page, {key: data_uri(files["svg"], "image/svg+xml") for key, files in drawn.items()}
    )
    figures = {f"figures/{key}.{form}": data for key, files in drawn.items() for form, data in files.items()}
    return {name: text.encode("utf-8", errors="replace"), **figures}


def notebook_html(page: Page) -> str:
    """The answer, with the sections folded under it."""
    charts = {chart.name: figure_files(chart.draw(), ["png"], NOTEBOOK_DPI)["png"] for chart in page.charts}
    return _filled("notebook.html", page, {key: data_uri(data) for key, data in charts.items()})


def _filled(template: str, page: Page, charts: Mapping[str, str]) -> str:
    """Every value is escaped."""
    import jinja2

    templates = jinja2.Environment(
        loader=jinja2.PackageLoader("jetmeasure.report.html"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    shown = vars(page) | {"sections": [section for section in page.sections if section.blocks]}
    return templates.get_template(template).render(shown, version=__version__, charts=charts)
