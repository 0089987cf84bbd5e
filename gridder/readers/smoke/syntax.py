"""The list-directed lines that most of SMOKE's files are made of."""

from __future__ import annotations

import re
from contextlib import suppress
from functools import cached_property
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from gridder.accounts.findings import Findings
from gridder.language.messages import tr, tr_each
from gridder.quantities.arrays import Mask
from gridder.readers.opening import read_text

_SEPARATOR = "\x1f"
_QUOTED_SEPARATOR = r"""'|^(?:[^"]*"[^"]*")*[^"]*"[^"]*[,; \t]"""
_AWKWARD = rf"[; \t]|{_QUOTED_SEPARATOR}"
_TOKEN = re.compile(r"""[ \t]*(?:"([^"]*)"|'([^']*)'|([^,; \t]*))[ \t]*[,;]?""")
_NUMBER = r"[+-]?(\d+\.?\d*|\.\d+)([eEdD][+-]?\d+)?"


class Lines:
    """A file's lines of data, split into fields that count from 1, as in SMOKE's manual.

    Commas, semicolons, tabs and blanks all separate; ``!`` ends a line, and ``#`` begins a header.
    """

    def __init__(self, path: Path, findings: Findings) -> None:
        self.file, self.findings = path.name, findings
        text = read_text(path, findings)
        lines = pc.split_pattern(pa.array([text], pa.large_string()), "\n").flatten()
        lines = pd.Series(pd.array(lines, "str"), pd.RangeIndex(1, len(lines) + 1)).str.strip()
        is_header = lines.str.startswith(("#", "/"))
        self.headers = lines[is_header]
        data = lines[~is_header]
        if "!" in text:
            data = data.str.replace(r"\s*!.*", "", regex=True)
        self._data = data[data != ""]

    @property
    def index(self) -> pd.Index:
        """The line number of each line of data."""
        return self._data.index

    def keep(self, chosen: pd.Series | Mask) -> None:
        """Drop the other lines."""
        if chosen.all():
            return
        self._fields = self._fields.filter(pa.array(np.asarray(chosen)))
        self._data = self._data[chosen]

    def rows(self, chosen: pd.Series | Mask) -> pd.DataFrame:
        """Return the file and line of the chosen lines, for a finding."""
        index = self.index[np.asarray(chosen)]
        return pd.DataFrame({"file": self.file, "row": index}, index)

    def text(self, number: int) -> pd.Series:
        """Return one field of each line, blank where the line is shorter."""
        return pd.Series(pd.array(self._field(number).fill_null(""), "str"), self.index)

    def numbers(self, number: int, required: bool = True) -> pd.Series:
        """Return one field as floats, NaN where it is blank; anything else is an error."""
        field = self._field(number)
        with suppress(pa.ArrowInvalid):
            values = _floats(pc.if_else(pc.equal(field, ""), None, field))
            if (
                values.null_count * required == 0
                and pc.all(pc.is_finite(values), min_count=0).as_py()
            ):
                return pd.Series(values.to_numpy(zero_copy_only=False), self.index)
        text = self.text(number)
        valid = text.str.fullmatch(_NUMBER)
        wrong = ~valid & ((text != "") | required)
        message = tr_each(
            "Field {number} is '{text}', where a number is needed.", number=number, text=text[wrong]
        )
        self.findings.error("not-a-number", message, tr("Correct it."), rows=self.rows(wrong))
        plain = text.where(valid).str.upper().str.replace("D", "E").str.removeprefix("+")
        return pd.Series(_floats(pa.array(plain)).to_numpy(zero_copy_only=False), self.index)

    def weights(self, first: int, count: int) -> pd.DataFrame:
        """Return a run of fields as floats, recording an error for any that is negative."""
        table = pd.DataFrame({n: self.numbers(first + n) for n in range(count)})
        self.findings.error(
            "negative-weight", tr("A weight is negative."), rows=self.rows((table < 0).any(axis=1))
        )
        return table.fillna(0.0)

    def _field(self, number: int) -> pa.Array:
        offsets = self._fields.offsets.to_numpy()
        at = offsets[:-1] + number - 1
        return self._fields.values.take(pa.array(at, mask=at >= offsets[1:]))

    @cached_property
    def _fields(self) -> pa.Array:
        # An FF10 line is mostly trailing commas.
        data = self._data.str.rstrip(",")
        if not data.str.contains("[,;\"']").any():
            return _whole(pc.ascii_split_whitespace(pa.array(data)))
        awkward = data.str.contains(_AWKWARD)
        if not awkward.any():
            return _whole(pc.split_pattern(pa.array(data.str.replace('"', "")), ","))
        plain = data.str.replace('"', "").str.replace(
            r"[ \t]*[,;][ \t]*|[ \t]+", _SEPARATOR, regex=True
        )
        quoted = data.str.contains(_QUOTED_SEPARATOR)
        return _whole(
            pc.split_pattern(pa.array(plain.mask(quoted, data[quoted].map(_tokens))), _SEPARATOR)
        )


def _whole(fields: pa.Array | pa.ChunkedArray) -> pa.Array:
    return fields.combine_chunks() if isinstance(fields, pa.ChunkedArray) else fields


def _floats(text: pa.Array) -> pa.Array:
    return text.cast(pa.float64())


def _tokens(line: str) -> str:
    return _SEPARATOR.join("".join(groups).strip() for groups in _TOKEN.findall(line))


def fixed_lines(path: Path, findings: Findings) -> pd.Series:
    """Return the lines of a fixed-width file, by line number, without comments."""
    lines = pd.Series(read_text(path, findings).split("\n"), dtype="str").rename(lambda n: n + 1)
    return lines[~lines.str.startswith("#") & (lines.str.strip() != "")]


def any_if_zero(codes: pd.Series) -> pd.Series:
    """Blank the codes that SMOKE reads as "any": zeros, -9 and nothing."""
    return codes.mask(codes.str.fullmatch(r"0*|-9"), "")
