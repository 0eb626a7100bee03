"""Type aliases that the whole package shares."""

from collections.abc import Callable, Mapping
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Ints: TypeAlias = NDArray[np.intp]
Bools: TypeAlias = NDArray[np.bool_]

Label: TypeAlias = int | str
Seed: TypeAlias = int | np.random.SeedSequence | np.random.Generator | None

# Maps the model's parameters, as arrays, to other named quantities.
Transform: TypeAlias = Callable[[Mapping[str, Any]], Mapping[str, Any]]
