"""Which rows of a table hold a Vs30 that was inferred from slope, geology or the like, by the table's own account."""

import numpy as np

from geosite._arrays import Mask
from geosite.io.tables.table import Table, plain_name
from geosite.io.tables.words_in_cells import NO, YES, cell_words, has_word, is_word

_OF_VS30 = r"(v_?s_?(30)?_?)"
_NOT_MEASURED = (
    r"inferred|infer|proxy|proxies|assumed|default|unmeasured|not_measured|inferid[oa]|inferit[oa]|dedott[oa]"
)
_PROXIES = (
    r"slope|topo|topograph\w*|terrain|geolog\w*|geomorph\w*|litholog\w*|wald|estimated?|predicted|modell?ed|"
    r"stimat[oa]|estimad[oa]|estim[eé]e?|gesch[aä]tzt|pendenza|pendiente|pente"
)
# "Estimated from MASW" and "Geological Survey" tell of measurements.
_SURVEYS = (
    r"measured|[ms]asw|remi|spac|esac|[a-z]*cpt[u]?|down_?hole|cross_?hole|bore_?hole|log|logging|profile|array|"
    r"refraction|dispersion|inversion|survey|servi[a-z]+|institut\w*|dienst"
)
_ACCOUNT = r"((meas|measurement|calc|estimation|data)_)?(method|source|origin|basis|m[eé]todo|m[eé]thode|fonte|fuente)"
_ACCOUNT_OF_VS30 = rf"{_OF_VS30}?{_ACCOUNT}|{_OF_VS30}((meas_)?type|flag|code|quality|ref|reference|status)"

_SIGNS = (  # columns, and the test of a cell
    (rf"{_OF_VS30}?(is_)?measured|vs30meas(ur)?|measured_vs30_flag|vsflag", is_word(NO)),
    (rf"{_OF_VS30}?(is_)?(inferred|proxy|estimated)|vs30(_)?infer(re|r)?", is_word(YES)),
    (rf"{_ACCOUNT_OF_VS30}|type|quality|{_OF_VS30}?measured(_or)?(_inferred)?", has_word(_NOT_MEASURED)),
    (_ACCOUNT_OF_VS30, has_word(_PROXIES, unless=_SURVEYS)),
    (r"measured_inferred_class|vs30_code", is_word(r"[2-5]([a-z_].*)?")),  # NGA's classes 0 and 1 have a profile
    (rf"{_OF_VS30}quality|q_vs30", is_word("q3")),  # GeoNet's lowest grade
)
_names_a_proxy = has_word(r"wa|slope|topo|proxy|inferred|geology|terrain")


def inferred_rows(table: Table, vs30_column: str) -> tuple[Mask, list[str]]:
    """The rows, and the columns that say so."""
    if _names_a_proxy(plain_name(vs30_column)):
        return np.full(len(table), True), [f"the name {vs30_column}"]
    inferred = np.full(len(table), False)
    witnesses = []
    for pattern, says_inferred in _SIGNS:
        for column in table.matching(pattern):
            rows = np.array([says_inferred(words) for words in cell_words(table, column)])
            if rows.any() and column != vs30_column:
                inferred |= rows
                witnesses.append(column)
    return inferred, list(dict.fromkeys(witnesses))
