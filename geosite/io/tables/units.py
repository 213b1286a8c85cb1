"""Units as the names of columns spell them. Each ending of a plain name has its factor to the SI unit."""

_FOOT_M = 0.3048
_POUND_KG = 0.45359237
_STANDARD_GRAVITY_MPS2 = 9.80665

_LENGTH_WORDS = {
    "m meter meters metre metres metri metros mètres": 1.0,
    "cm": 0.01,
    "mm": 0.001,
    "km": 1000.0,
    "ft feet foot": _FOOT_M,
    "in inch inches": 0.0254,
}
_BELOW_GROUND = ("", "bgl", "bgs", "_bgl", "_bgs", "_b_g_l", "_below_ground", "_below_surface")
_PER_SECOND = ("_s", "_sec", "_seg", "_second", "s", "ps", "s_1", "_s_1", "_per_s", "_per_sec", "_per_second")


def _endings(factors: dict[str, float], tails: tuple[str, ...] = ("",)) -> dict[str, float]:
    """From spellings set apart by spaces. Each may follow the word "in"."""
    return {
        f"{lead}{word}{tail}": factor
        for words, factor in factors.items()
        for word in words.split()
        for tail in tails
        for lead in ("_", "_in_")
    }


LENGTHS_M = _endings(_LENGTH_WORDS, _BELOW_GROUND)
SPEEDS_MPS = _endings(_LENGTH_WORDS, _PER_SECOND) | _endings({"fps f_s": _FOOT_M})
_POUNDS_PER_CUBIC_FOOT = {"pcf lb_ft3 lbs_ft3 lbf_ft3": _POUND_KG / _FOOT_M**3}
DENSITIES_KGM3 = _endings(
    {"kgm3 kg_m3 kg_m_3": 1.0, "gcm3 g_cm3 g_cm_3 gr_cm3 g_cc gcc t_m3 tm3": 1000.0} | _POUNDS_PER_CUBIC_FOOT
)
WEIGHTS_KGM3 = _endings({"knm3 kn_m3 kn_m_3": 1000 / _STANDARD_GRAVITY_MPS2}) | DENSITIES_KGM3
PRESSURES_KPA = _endings(
    {
        "kpa kn_m2 kn_m_2": 1.0,
        "mpa mn_m2 mn_m_2 n_mm2": 1000.0,
        "bar": 100.0,
        "tsf": 95.76,
        "ksf": 47.88,
        "psf": 0.04788,
        "psi": 6.895,
        "kg_cm2 kgf_cm2": 98.07,
    }
)
_ACCELERATIONS_MPS2 = _endings(_LENGTH_WORDS, ("_s2", "_s_2", "_s_s", "_sec2", "ps2")) | _endings(
    {"g": _STANDARD_GRAVITY_MPS2, "gal": 0.01}
)
_OTHERS = (
    _endings({"s sec seconds": 1.0}),
    _endings({"hz": 1.0}),
    _endings({"deg degree degrees decimal_degrees dd deg_n deg_e degrees_north degrees_east": 1.0}),
    _endings({"percent pct": 1.0}),
)
_KINDS = (LENGTHS_M, SPEEDS_MPS, WEIGHTS_KGM3, PRESSURES_KPA, _ACCELERATIONS_MPS2, *_OTHERS)


def is_unit(plain: str) -> bool:
    return any(f"_{plain}" in kind for kind in _KINDS)


def ends_in_unit(plain: str, unit: str) -> bool:
    """Whether a plain name states this unit already, in any spelling.

    >>> ends_in_unit("vs_mps", "m_s"), ends_in_unit("depth_m", "ft")
    (True, False)
    """
    for kind in _KINDS:
        if (factor := kind.get(f"_{unit}")) is not None:
            return any(plain.endswith(ending) for ending, other in kind.items() if other == factor)
    return plain.endswith(f"_{unit}")
