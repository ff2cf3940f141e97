import tomllib

import pytest

import levelwise


@pytest.fixture
def template():
    """A packaged example's input, as data that a test may change."""
    return lambda name: tomllib.loads(levelwise.example(name).read_text())
