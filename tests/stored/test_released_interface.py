"""A program that was written against a release keeps working. Never regenerate a release's list."""

from pathlib import Path

import pytest

from tests.stored import interface

RELEASES = ("0.1.0", "0.2.0")


@pytest.mark.usefixtures("shared_searches", "quick_figures")
def test_every_name_flag_key_file_and_column_of_each_release_is_still_there(tmp_path):
    today = {*interface.python_names(), *interface.flags(), *interface.outputs(tmp_path)}
    for release in RELEASES:
        listed = Path(__file__).parent / f"interface-{release}.txt"
        released = set(listed.read_text(encoding="utf-8").splitlines())
        assert len(released) > 1000
        assert sorted(released - today) == [], release
