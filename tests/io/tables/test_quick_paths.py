"""The short cuts that make big tables quick give what reading each cell on its own gives."""

import csv
import io

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from geosite.errors import InputError
from geosite.io.tables.reading import read_table
from geosite.io.tables.table import Table
from geosite.io.tables.texts import as_text

SPELLINGS = st.tuples(
    st.sampled_from(["", "", "-", "+", "−", "'"]),
    st.sampled_from(["", "0", "7", "07", "12", "123", "1234"]),
    st.sampled_from(["", ".", ".5", ",5", ".234", ",234", " 234", ".2345", ",2345"]),
    st.sampled_from(["", "", "", ".567", ",5", "e2", "E-3", "e999", "\n"]),
).map("".join)
ODD_CELLS = st.sampled_from(["", "n/a", "inf", "1_000", "١٢", "1，5", "-0", "-999", None, True, 1, 1.0, -0.0, 10**400])
CELLS = st.one_of(SPELLINGS, SPELLINGS, ODD_CELLS, st.floats())


def table_of(cells, semicolons=False):
    column = np.array(cells, dtype=object).reshape(-1, 1)
    return Table("t.csv", ["a"], column, row_numbers=np.arange(len(cells)) + 2, semicolons=semicolons)


def outcome(table):
    """As text, in which NaN equals NaN and 0 differs from -0."""
    try:
        return repr(table.numbers("a").tolist())
    except InputError as error:
        return str(error)


@settings(derandomize=True, max_examples=200, deadline=None)
@given(st.lists(CELLS, min_size=1, max_size=4), st.booleans())
@example(["1.234", "2,5"], False)
@example(["1,234", "2.5"], True)
@example(["-1,234", "2.5"], False)
@example(["0,123", "1234,567", "1,234e2"], False)
def test_numbers_and_errors_are_those_of_the_careful_path(cells, semicolons):
    quick = outcome(table_of(cells, semicolons))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("geosite.io.tables.table.plain_numbers", lambda cells: np.full(len(cells), np.nan))
        patch.setattr("geosite.io.tables.table.cache", lambda parse: parse)
        assert outcome(table_of(cells, semicolons)) == quick


def test_cells_that_are_equal_in_python_keep_their_own_texts():
    cells = [1, True, 1.0, "1", " 1 ", None, np.nan, "a\0b", "a\0c"]
    assert table_of(cells).texts("a") == [as_text(cell) for cell in cells]


def test_each_distinct_text_is_read_once():
    seen = []

    def length(text):
        seen.append(text)
        return len(text)

    assert table_of(["brick", "rc", "brick ", "rc"]).each_text("a", length).tolist() == [5, 2, 5, 2]
    assert seen == ["brick", "rc"]


def test_a_part_of_a_table_does_not_remember_the_texts_of_the_whole():
    table = table_of(["a", "b", "c"])
    assert table.texts("a") == ["a", "b", "c"]
    assert table.take(np.array([2, 0])).texts("a") == ["c", "a"]


def test_only_a_newline_outside_quotes_ends_a_row(tmp_path):
    rows = [["name", "depth"], ["two\nlines", "1"], ["form\ffeed", "2"], ["line\u2028separator", "3"]]
    text = io.StringIO()
    csv.writer(text).writerows(rows)
    (tmp_path / "t.csv").write_bytes(text.getvalue().rstrip().encode())
    table = read_table(tmp_path / "t.csv", "")
    assert table.cells.tolist() == rows[1:]
    assert table.row_numbers.tolist() == [2, 4, 5]
