"""The peak of a horizontal motion in every direction.

An orbit is the path that the motion traces in the plane: two rows, with a column for each time. Only a point of its
convex hull can be a peak, so the many that plainly lie within are set aside before any is rotated.
"""

import numpy as np

from geosite._arrays import Floats

_ANGLES = np.radians(np.arange(180))
_DIRECTIONS = np.column_stack([np.cos(_ANGLES), np.sin(_ANGLES)])  # a unit vector a degree
_FEW_DIRECTIONS = _DIRECTIONS[::30]
_SAMPLED_POINTS = 2000  # enough for a fair lower bound of the peaks
_POINTS_AT_A_TIME = 500  # their projections stay in the cache


def _extremes(points: Floats) -> Floats:
    """The point that reaches farthest along each of a few directions; its mirror image, if it does so backward."""
    along = _FEW_DIRECTIONS @ points
    farthest = np.abs(along).argmax(axis=1)
    is_backward = along[np.arange(farthest.size), farthest] < 0
    return np.where(is_backward, -points[:, farthest], points[:, farthest])


def _peaks(points: Floats) -> Floats:
    peaks = np.zeros(len(_DIRECTIONS))
    for start in range(0, points.shape[1], _POINTS_AT_A_TIME):
        along = _DIRECTIONS @ points[:, start : start + _POINTS_AT_A_TIME]
        peaks = np.maximum(peaks, np.abs(along).max(axis=1))
    return peaks


def _outside_circle(orbit: Floats) -> Floats:
    """The points that are no nearer the origin than the least peak of a sample of them."""
    sample = orbit[:, :: 1 + orbit.shape[1] // _SAMPLED_POINTS]
    least_peak = _peaks(_extremes(sample)).min()
    radius_squared = np.einsum("it,it->t", orbit, orbit)
    return orbit.compress(radius_squared >= least_peak**2 * (1 - 1e-9), axis=1)


def _outside_polygon(points: Floats) -> Floats:
    """The extremes, and the points outside the polygon that these form with their mirror images."""
    corners = _extremes(points)  # anticlockwise, half of the way round
    next_corners = np.column_stack([corners[:, 1:], -corners[:, 0]])
    side_x, side_y = next_corners - corners
    outward = np.column_stack([side_y, -side_x])
    reach_of_side = (outward * corners.T).sum(axis=1, keepdims=True)
    is_outside = (np.abs(outward @ points) > reach_of_side).any(axis=0)
    return np.column_stack([corners, points.compress(is_outside, axis=1)])


def peak_in_each_direction(orbit: Floats) -> Floats:
    """The farthest that an orbit reaches, forward or backward, along each whole degree from 0 to 179."""
    return _peaks(_outside_polygon(_outside_circle(orbit)))
