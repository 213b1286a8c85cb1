"""The correlations of stations under many Matérn models, in forms that make adding a nugget cheap."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.linalg.lapack import dormqr, dsytrd
from scipy.spatial.distance import pdist

from geosite._arrays import Floats
from geosite.geostats.variograms.models import matern_correlations


@dataclass(frozen=True, kw_only=True)
class _Tridiagonal:
    """A symmetric matrix in the orthogonal basis where it is tridiagonal, which LAPACK holds as reflections."""

    diagonal: Floats
    off_diagonal: Floats
    reflections: Floats
    reflection_scales: Floats

    @classmethod
    def of(cls, matrix: Floats) -> "_Tridiagonal":
        packed, diagonal, off_diagonal, scales, _ = dsytrd(matrix.T, lower=True)
        return cls(diagonal=diagonal, off_diagonal=off_diagonal, reflections=packed[1:, :-1], reflection_scales=scales)

    def in_its_basis(self, columns: Floats) -> Floats:
        """The reflections leave the first row as it is."""
        rest, _, _ = dormqr("L", "T", self.reflections, self.reflection_scales, columns[1:], lwork=columns.shape[1])
        return np.vstack([columns[:1], rest])


@dataclass(frozen=True, eq=False)
class Correlations:
    """A matrix for each shape, which is a range in metres and a smoothness."""

    shapes: list[tuple[float, float]]
    matrices: Floats

    @classmethod
    def of(cls, xy: Floats, shapes: list[tuple[float, float]]) -> "Correlations":
        of_pairs = matern_correlations(pdist(xy, "sqeuclidean"), *np.transpose(shapes))
        matrices = np.ones((len(shapes), len(xy), len(xy)))
        first, second = np.triu_indices(len(xy), 1)
        matrices[:, first, second] = matrices[:, second, first] = of_pairs
        return cls(shapes, matrices)

    @cached_property
    def spectra_and_bases(self) -> tuple[Floats, Floats]:
        """Each matrix's eigenvalues and row eigenvectors."""
        spectra, bases = np.linalg.eigh(self.matrices)
        return np.maximum(spectra, 0.0), bases.swapaxes(1, 2)

    @cached_property
    def _tridiagonals(self) -> list[_Tridiagonal]:
        return [_Tridiagonal.of(matrix) for matrix in self.matrices]

    def decorrelate(self, columns: Floats, nugget_shares: Floats) -> tuple[Floats, Floats]:
        """Uncorrelated combinations of the stations: their variances, and their `columns`.

        Both run over the combinations first, and over the shapes and the nugget shares last.
        Eigenvectors would give the same at several times the cost. A nugget keeps a matrix tridiagonal, so each row
        need only be freed of the one before it.
        """
        forms = self._tridiagonals
        variances = (
            np.stack([form.diagonal for form in forms], axis=-1)[..., None] * (1 - nugget_shares) + nugget_shares
        )
        covariances = np.stack([form.off_diagonal for form in forms], axis=-1)[..., None] * (1 - nugget_shares)
        rotated = np.stack([form.in_its_basis(columns) for form in forms], axis=-1)
        uncorrelated = np.repeat(rotated[..., None], nugget_shares.size, axis=-1)
        for row in range(1, len(columns)):
            slope = covariances[row - 1] / variances[row - 1]
            variances[row] -= slope * covariances[row - 1]
            uncorrelated[row] -= slope * uncorrelated[row - 1]
        return variances, uncorrelated
