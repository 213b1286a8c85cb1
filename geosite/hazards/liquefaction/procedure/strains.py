"""The volumetric strain of sand as it drains after shaking, as a fraction. NaN factors of safety give none."""

import numpy as np

from geosite._arrays import Floats

_LOOSEST_CONE = 33
_DENSEST_CONE = 200
_NO_STRAIN_FACTOR = 2.0
# Zhang et al. (2002), Appendix A: the strain in percent is a q^b, with the limiting curve at q up to `limiting_to`.
_LIMITING_CURVE = (102, -0.82)
_ZHANG_CURVES = (  # factor of safety, limiting_to, a, b
    (0.5, _DENSEST_CONE, *_LIMITING_CURVE),
    (0.6, 147, 2411, -1.45),
    (0.7, 110, 1701, -1.42),
    (0.8, 80, 1690, -1.46),
    (0.9, 60, 1430, -1.48),
    (1.0, 0, 64, -0.93),
    (1.1, 0, 11, -0.65),
    (1.2, 0, 9.7, -0.69),
    (1.3, 0, 7.6, -0.71),
    (_NO_STRAIN_FACTOR, 0, 0, 0),
)


def cone_strain(factor_of_safety: Floats, qc1ncs: Floats) -> Floats:
    """Zhang et al. (2002), Appendix A, linear in the factor of safety between its curves."""
    q = np.clip(qc1ncs, _LOOSEST_CONE, _DENSEST_CONE)
    safety = np.nan_to_num(factor_of_safety, nan=_NO_STRAIN_FACTOR)
    limiting_percent = _LIMITING_CURVE[0] * q ** _LIMITING_CURVE[1]
    curve_factors = [curve[0] for curve in _ZHANG_CURVES]
    percent = np.zeros_like(safety)
    for only_this_curve, (_, limiting_to, a, b) in zip(np.eye(len(curve_factors)), _ZHANG_CURVES, strict=True):
        weight = np.interp(safety, curve_factors, only_this_curve)
        percent += weight * np.where(q <= limiting_to, limiting_percent, a * q**b)
    return percent / 100


def blow_strain(factor_of_safety: Floats, n1_60cs: Floats) -> Floats:
    """Ishihara & Yoshimine (1992), as fitted by Idriss & Boulanger (2008), through the largest shear strain."""
    safety = np.minimum(np.nan_to_num(factor_of_safety, nan=_NO_STRAIN_FACTOR), _NO_STRAIN_FACTOR)
    limiting_shear = np.maximum(1.859 * (1.1 - np.sqrt(n1_60cs / 46)) ** 3, 0)
    fitted_blows = np.maximum(n1_60cs, 7)  # the parabola below turns back in looser sand
    limiting_safety = 0.032 + 0.69 * np.sqrt(fitted_blows) - 0.13 * fitted_blows  # their F_alpha
    margin = np.maximum(safety - limiting_safety, 1e-9)
    shear = np.minimum(0.035 * (_NO_STRAIN_FACTOR - safety) * (1 - limiting_safety) / margin, limiting_shear)
    return 1.5 * np.exp(-0.369 * np.sqrt(n1_60cs)) * np.minimum(shear, 0.08)
