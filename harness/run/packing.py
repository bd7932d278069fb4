"""Arrays and JSON as compressed bytes, in a form that runs no code when it is read."""

import io
import json
import zlib
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Array


def pack_array(values: ArrayLike) -> bytes:
    """A `.npy` file of doubles, compressed.

    >>> unpack_array(pack_array([[1, 2.5]])).tolist()
    [[1.0, 2.5]]
    """
    file = io.BytesIO()
    np.save(file, np.asarray(values, dtype="<f8"), allow_pickle=False)
    return zlib.compress(file.getvalue(), level=1)


def unpack_array(packed: bytes) -> Array:
    return np.load(io.BytesIO(zlib.decompress(packed)), allow_pickle=False)


def pack_json(content: Any) -> bytes:
    return zlib.compress(json.dumps(content).encode(), level=1)


def unpack_json(packed: bytes) -> Any:
    return json.loads(zlib.decompress(packed))
