"""The cells of an .xlsx workbook as text, and what it hides."""

import io
import warnings
import zipfile
from dataclasses import dataclass, field
from pathlib import Path
from xml.etree.ElementTree import iterparse

from cavitygeo.errors import InputError, refusal

Row = tuple[int, list[str]]

_MOST_COLUMNS = 60
_STRICT = {
    b"http://purl.oclc.org/ooxml/spreadsheetml/main": b"http://schemas.openxmlformats.org/spreadsheetml/2006/main",
    b"http://purl.oclc.org/ooxml/officeDocument/relationships": (
        b"http://schemas.openxmlformats.org/officeDocument/2006/relationships"
    ),
}


@dataclass(frozen=True)
class Hidden:
    """What a worksheet hides or filters out: rows by their numbers, and columns from 0."""

    rows: set[int] = field(default_factory=set)
    columns: set[int] = field(default_factory=set)


@dataclass(frozen=True)
class Worksheet:
    """`rows` holds the hidden cells too."""

    name: str
    visible: bool
    rows: list[Row]
    hidden: Hidden


def read_workbook(path: Path, data: bytes, most_megabytes: float, most_rows: int) -> list[Worksheet]:
    from openpyxl.reader.excel import ExcelReader

    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive, warnings.catch_warnings():
            warnings.simplefilter("ignore")
            if sum(member.file_size for member in archive.infolist()) > most_megabytes * 1e6:
                raise refusal(
                    "file-too-large",
                    f"{path} unpacks to over the limit of {most_megabytes} MB. Save it as CSV.",
                )
            reader = ExcelReader(_transitional(archive) or io.BytesIO(data), read_only=True, data_only=True)
            reader.read()
            parts = {sheet.name: (sheet.state, link.target) for sheet, link in reader.parser.find_sheets()}
            sheets = []
            for sheet in reader.wb.worksheets:
                state, part = parts[sheet.title]
                hidden, formulas = _markup(archive.read(part))
                rows = []
                cells = sheet.iter_rows(max_col=_MOST_COLUMNS, max_row=most_rows, values_only=True)
                for number, values in enumerate(cells, 1):
                    if number in formulas or any(value is not None for value in values):
                        own = formulas.get(number, {})
                        texts = [
                            own.get(i, "") if v is None else str(v).strip() for i, v in enumerate(values)
                        ]
                        rows.append((number, texts))
                sheets.append(Worksheet(sheet.title, state in (None, "visible"), rows, hidden))
            return sheets
    except InputError:
        raise
    except Exception:  # A damaged workbook raises errors of many kinds inside openpyxl.
        raise refusal(
            "unreadable-file", f"{path} cannot be read as a workbook. Save it again as .xlsx or CSV."
        ) from None


def _transitional(archive: zipfile.ZipFile) -> io.BytesIO | None:
    """A Strict Open XML workbook with the usual namespaces, the only ones that openpyxl knows."""
    if "_rels/.rels" not in archive.namelist() or b"purl.oclc.org/ooxml" not in archive.read("_rels/.rels"):
        return None
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as copy:
        for name in archive.namelist():
            content = archive.read(name)
            for strict, usual in _STRICT.items():
                content = content.replace(strict, usual)
            copy.writestr(name, content)
    return stream


def _markup(xml: bytes) -> tuple[Hidden, dict[int, dict[int, str]]]:
    """What openpyxl's streaming leaves out: hidden cells, and formulas that no program has computed.

    Those must not pass for blank cells, as a formula does whose stored result is empty text.
    """
    from openpyxl.utils.cell import coordinate_to_tuple

    hidden, number = Hidden(), 0
    formulas: dict[int, dict[int, str]] = {}
    for _, element in iterparse(io.BytesIO(xml)):
        space, _, tag = element.tag.partition("}")
        if tag not in ("row", "col"):
            continue
        size = element.get("ht") or element.get("width") or 1
        unseen = element.get("hidden") in ("1", "true") or float(size) == 0
        if tag == "col":
            last = min(int(element.attrib["max"]), _MOST_COLUMNS)
            hidden.columns.update(range(int(element.attrib["min"]) - 1, last) if unseen else ())
            continue
        number, column = int(float(element.get("r", number + 1))), 0
        hidden.rows.update([number] if unseen else ())
        for cell in element:
            column = coordinate_to_tuple(cell.attrib["r"])[1] if "r" in cell.attrib else column + 1
            formula, stored = cell.findtext(space + "}f"), cell.findtext(space + "}v")
            if formula is not None and not stored and (stored is None or cell.get("t") != "str"):
                formulas.setdefault(number, {})[column - 1] = f"={formula}"
        element.clear()
    return hidden, formulas
