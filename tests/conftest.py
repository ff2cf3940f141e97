import os
from pathlib import Path

import pytest


@pytest.fixture(scope="session")
def data():
    """The folder of public benchmark files and plans."""
    folder = os.environ.get("LEVELWISE_DATA")
    if not folder or not Path(folder).is_dir():
        pytest.skip("LEVELWISE_DATA does not name the test data")
    return Path(folder)
