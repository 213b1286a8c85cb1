import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from geosite.errors import InputError
from geosite.io.tables.ids import STATION, id_column, joined_by_id, match_ids
from geosite.io.tables.reading import read_table


def table(**columns):
    return read_table(pd.DataFrame(columns), "the table")


@pytest.mark.parametrize(
    ("columns", "groups_rows", "expected"),
    [
        ({"id": [1, 2, 3, 4], "station": list("abcd")}, False, "station"),
        ({"id": [0, 1, 2, 3], "name": list("abcd")}, False, "name"),
        ({"OBJECTID": [4, 9, 11, 12], "code": list("abcd")}, False, "code"),
        ({"id": [101, 205, 33, 4], "name": list("abcd")}, False, "id"),
        ({"id": [1, 2, 3, 4]}, False, "id"),
        ({"station": list("abcd"), "Station Code": list("wxyz")}, False, "Station Code"),
        ({"station_id": [None] * 4, "name": list("abcd")}, False, "name"),
        ({"id": [3, 1, 2, 4], "station": list("aabb")}, True, "station"),
        ({"id": [1, 2, 1, 2], "station": list("aabb")}, True, "station"),
        ({"id": list("aabb"), "site": ["Town"] * 4}, True, "id"),
        ({"id": [1, 2, 3, 4]}, True, None),
        ({"name": ["sand", "clay", "clay", "rock"]}, True, None),
    ],
)
def test_the_column_that_is_taken(columns, groups_rows, expected):
    assert id_column(table(**columns), STATION, what="the ID", groups_rows=groups_rows) == expected


def test_row_numbers_group_rows_only_when_named():
    rows = table(id=[1, 2, 3])
    with pytest.raises(InputError, match=r'id only numbers the rows.*id = "'):
        id_column(rows, STATION, what="the ID", groups_rows=True, required=True)
    assert id_column(rows, STATION, what="the ID", groups_rows=True, named="ID") == "id"


def test_ids_match_across_spellings_but_distinct_ones_stay_apart():
    assert match_ids(["st 1", "7.0", "12"], ["ST1", "007", "12"]) == {"st 1": "ST1", "7.0": "007", "12": "12"}
    assert match_ids(["a", "A", "07", "7"], ["a", "7"]) == {"a": "a", "7": "7"}
    assert match_ids(["1.1"], ["1.10"]) == {}


@given(st.lists(st.text("aA 01.", max_size=3)), st.lists(st.text("aA 01.", max_size=3)))
def test_no_two_ids_share_a_match_and_matching_is_mutual(ours, theirs):
    matches = match_ids(ours, theirs)
    assert {other: name for name, other in matches.items()} == match_ids(theirs, ours)
    assert len(set(matches.values())) == len(matches)


def test_tables_are_not_joined_by_row_numbers():
    joined, column = joined_by_id(table(fid=[1, 2], code=["02", "01"]), STATION, ["1", "2"], what="ID", like="profile")
    assert (column, joined.texts(column)) == ("code", ["2", "1"])
