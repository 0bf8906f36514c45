from pathlib import Path

import pytest
from hypothesis import settings

# The first example of a test may compile a kernel, so examples have no deadline.
settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def shared():
    """The folder of benchmark instances and reference values, beside the checkout."""
    folder = Path(__file__).parents[2] / "shared"
    if not (folder / "data").is_dir():
        pytest.skip("needs the benchmark data in ../shared")
    return folder
