"""Split a direction whose parts differ hugely in size, so that none of them is lost as rounding.

The tableau drops what is tiny beside the norm of its direction. In a factor over a bound of 5 and one of
1e15, that would be all that the first does. So each *band* of sizes gets a column of its own, and the
finished columns are summed.

Invariant: a datum's bands add up to its direction, and the sizes within one band differ by less than 2**13.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from pyomo_tae.common.arrays import Floats, Ints, Sparse, cleaned, csr, with_data
from pyomo_tae.lp.inverse.tableau import DROP_TOLERANCE

_BAND_BITS = 13  # sizes within 8,000 times of each other share a band, which leaves nine digits that are not dropped
_MOST_BANDS = 256  # of so many bits each, they cover all floating-point numbers


@dataclass(frozen=True)
class Bands:
    """``matrices`` have a column for each band, which is part of the direction of ``datum``."""

    matrices: Sequence[Sparse]
    datum: Ints
    count: int  # of the data

    @classmethod
    def of(cls, *matrices: Sparse) -> "Bands":
        count = matrices[0].shape[1]
        largest = np.zeros(count)
        for matrix in matrices:
            np.maximum.at(largest, matrix.indices, np.abs(matrix.data))
        top = np.frexp(largest)[1]
        bands = [(top.take(matrix.indices) - np.frexp(matrix.data)[1]) // _BAND_BITS for matrix in matrices]
        if not any(band.any() for band in bands):
            return cls(matrices, np.arange(count), count)
        keys = [
            matrix.indices.astype(np.int64) * _MOST_BANDS + band for matrix, band in zip(matrices, bands, strict=True)
        ]
        known = np.unique(np.concatenate([np.arange(count) * _MOST_BANDS, *keys]))
        split = [
            csr(matrix.data.copy(), np.searchsorted(known, key), matrix.indptr.copy(), len(known))
            for matrix, key in zip(matrices, keys, strict=True)
        ]
        return cls(split, known // _MOST_BANDS, count)

    def summing(self, unit: Floats) -> tuple[Floats, Sparse | None]:
        """From the unit of each band: that of each datum, and the matrix that sums its bands, if any has several."""
        if len(self.datum) == self.count:
            return unit, None
        whole = unit[np.searchsorted(self.datum, np.arange(self.count))]
        return whole, csr(whole[self.datum] / unit, self.datum, np.arange(len(unit) + 1), self.count)


def summed_bands(block: Sparse, summing: Sparse) -> Sparse:
    """What is left where bands cancel is rounding too."""
    total, noise = block @ summing, with_data(block, np.full(block.nnz, DROP_TOLERANCE)) @ summing
    return cleaned(total, noise, 1.0)
