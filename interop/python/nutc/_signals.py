"""Tells tables from arrays, without importing pandas for those who have only arrays."""

import sys
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from . import _arrays
from ._errors import OptionsError

if TYPE_CHECKING:
    import pandas as pd

    from . import _tables

Samples: TypeAlias = "ArrayLike | pd.DataFrame | pd.Series"


def pack(samples: Samples, options: dict[str, Any]) -> "_arrays.Packed | _tables.Packed":
    """Describes a signal, by the options that it takes out of the dictionary."""
    pandas, rate = sys.modules.get("pandas"), options.pop("rate", None)
    if rate is not None and not 0 < rate < np.inf:
        raise OptionsError(f"the sample rate must be above 0, not {rate}")
    is_table = pandas is not None and isinstance(samples, (pandas.DataFrame, pandas.Series))
    for name in ("axis", "sample_bits") if is_table else ("series", "exact"):
        if name in options:
            raise OptionsError(f"`{name}` is not for {'a table' if is_table else 'an array'}")
    if not is_table:
        return _arrays.pack(np.asanyarray(samples), rate, options.pop("axis", 0), options.pop("sample_bits", None))
    from . import _tables
    return _tables.pack(samples, rate, options.pop("series", None), options.pop("exact", ()))
