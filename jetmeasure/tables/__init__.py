"""CSV and xlsx tables as people save them."""

from jetmeasure.tables.layout import read_table
from jetmeasure.tables.table import Table
from jetmeasure.tables.text import read_text
from jetmeasure.tables.writing import write_csv, write_xlsx

__all__ = ["Table", "read_table", "read_text", "write_csv", "write_xlsx"]
