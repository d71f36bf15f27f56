"""Changing keys of an experiment.toml, with the user's comments and layout kept."""

import hashlib
import re
from collections.abc import Mapping
from importlib import resources
from pathlib import Path
from typing import Any

import tomlkit
from tomlkit.exceptions import TOMLKitError

from jetmeasure.errors import JetmeasureError
from jetmeasure.experiment.schema import FORMAT_VERSION, Sections, subsections
from jetmeasure.experiment.toml_file import FILE_NAME, MAX_BYTES, checked_sections, file_in, parsed
from jetmeasure.files import read_bytes, write_text
from jetmeasure.tables.text import decode

Changes = Mapping[str, Mapping[str, Any] | None]  # by section and key; None removes a key, or a section
_HEADING = re.compile(r"\s*#?\s*\[")


class ChangedOnDisk(JetmeasureError):
    """The file is not the one that the page last saw."""


def path_in(folder: Path) -> Path:
    return file_in(folder) or folder / FILE_NAME


def version_of(path: Path) -> str:
    return _digest(content_of(path))


def save(path: Path, version: str, changes: Changes) -> None:
    """Write the changes, unless they are invalid or the file is no longer at `version`."""
    before = content_of(path)
    text = parsed(decode(before, path)[0], path)[0] if before else f"format_version = {FORMAT_VERSION}\n"
    text = changed(text, changes, path)
    if len(text.encode(errors="replace")) > MAX_BYTES:
        raise JetmeasureError(f"{path.name} would pass its limit of {MAX_BYTES // 1000} kB.")
    if version != _digest(before) or before != content_of(path):
        raise ChangedOnDisk(
            f"{path.name} was changed outside this page, so your last change was not saved. "
            "The page now shows what the file says."
        )
    write_text(path, text.replace("\n", "\r\n") if b"\r\n" in before.replace(b"\0", b"") else text)


def changed(text: str, changes: Changes, path: Path) -> str:
    """The text with each key set or removed. A key also removes those that it excludes.

    >>> text = '[jet]\\norigin = [1, 2]  # by eye\\n'
    >>> print(changed(text, {"jet": {"path": [[1, 2], [90, 4]]}}, Path()), end="")
    [jet]
    path = [[1, 2], [90, 4]]
    # origin = [1, 2]  # by eye
    """
    text += "" if text.endswith("\n") else "\n"
    checked_sections(_data(text), path)
    for name, values in changes.items():
        if values is None or not (values or name in _data(text)):
            text = _without_section(text, name) if values is None else f"{text}\n[{name}]\n"
            continue
        new = {key: value for key, value in values.items() if value is not None}
        checked_sections({name: new}, path)
        section = subsections(Sections)[name]
        for key in _data(text).get(name, {}):
            if key not in new and (key in values or any(section.clash(key, other) for other in new)):
                text = _without(text, name, key)
        for key, value in reversed(new.items()):
            text = _with(text, name, key, value)
    checked_sections(_data(text), path)
    return text


def _with(text: str, section: str, key: str, value: Any) -> str:
    if key not in _data(text).get(section, {}):
        text = _with_line(text, section, key)
    document = tomlkit.parse(text)
    table = document.setdefault(section, tomlkit.table())
    if isinstance(table.get(key), tomlkit.items.AoT):  # its blocks may hold comments
        return _with(_without(text, section, key), section, key, value)
    table[key] = _item(value)
    return document.as_string()


def _item(value: Any) -> Any:
    """A list of tables is written one to a line."""
    if not (isinstance(value, list) and value and isinstance(value[0], dict)):
        return value
    rows = tomlkit.array()
    for entry in value:
        rows.append(tomlkit.inline_table())
        rows[-1].update(entry)
    return rows.multiline(True)


def _with_line(text: str, section: str, key: str) -> str:
    """Adds a line for a new key, in the place of the starter file's example, or else under the heading.

    tomlkit would put it at the section's end, which is after the comments that introduce the next.
    """
    lines = text.split("\n")
    heading = re.compile(rf"\s*\[\s*{section}\s*\]")
    start = next((at + 1 for at, line in enumerate(lines) if heading.match(line)), None)
    if start is None:
        return text
    stop = next((at for at in range(start, len(lines)) if _HEADING.match(lines[at])), len(lines))
    example = next((at for at in range(start, stop) if _is_example(lines[at], key)), None)
    if example is None:
        lines.insert(start, f"{key} = 0")
    else:
        lines[example] = re.sub(r"\s+# FILL IN$|FILL IN: ", "", lines[example].removeprefix("# "))
    edited = "\n".join(lines)
    # What looked like the heading may stand inside a long string.
    return edited if _differs_by(edited, text, section, key) else text


def _is_example(line: str, key: str) -> bool:
    starter = resources.files("jetmeasure.workflow").joinpath("starter.toml.in").read_text("utf-8")
    return line.startswith(f"# {key} = ") and ("# FILL IN" in line or line in starter.split("\n"))


def _without(text: str, section: str, key: str) -> str:
    """A key that has comments is turned into a comment, so that they stay."""
    document = tomlkit.parse(text)
    del document[section][key]
    old, new = text.split("\n"), document.as_string().split("\n")
    start = next((at for at, pair in enumerate(zip(old, new, strict=False)) if pair[0] != pair[1]), len(new))
    gone = old[start : start + len(old) - len(new)]
    off = [f"# {line}" if line.strip()[:1] not in ("", "#") else line for line in gone]
    kept = "\n".join([*new[:start], *off, *new[start:]])
    return kept if "#" in "".join(gone) and _differs_by(text, kept, section, key) else "\n".join(new)


def _without_section(text: str, section: str) -> str:
    """Its keys go one by one, so that their comments stay."""
    for key in _data(text).get(section, {}):
        text = _without(text, section, key)
    return re.sub(rf"^(\[\s*{section}\s*\])", r"# \1", text, flags=re.MULTILINE)


def _differs_by(more: str, less: str, section: str, key: str) -> bool:
    try:
        data = _data(more)
        del data[section][key]
        return data == _data(less)
    except (KeyError, TOMLKitError):
        return False


def _data(text: str) -> dict[str, Any]:
    return tomlkit.parse(text).unwrap()


def content_of(path: Path) -> bytes:
    return read_bytes(path, MAX_BYTES) if path.exists() else b""


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:16]
