"""Identity by content. Stores are merged by these hashes, so their recipes must never change."""

import hashlib
import json

import numpy as np


def fingerprint(*parts: object) -> str:
    """A hash of arrays and JSON values, the same on every platform."""
    digest = hashlib.sha256()
    for part in parts:
        if isinstance(part, np.ndarray):
            digest.update(json.dumps({"shape": part.shape}).encode())
            # Adding zero turns -0.0 into 0.0.
            digest.update(np.ascontiguousarray(part + 0.0, dtype="<f8").data)
        else:
            digest.update(json.dumps([part]).encode())
    return digest.hexdigest()[:32]
