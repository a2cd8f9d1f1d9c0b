"""pandas keeps strings in another way if it finds pyarrow, so the tests can run as if that were not installed."""

import sys

import pytest


def pytest_addoption(parser: pytest.Parser) -> None:
    parser.addoption("--without-pyarrow", action="store_true", help="make each import of pyarrow fail")


def pytest_configure(config: pytest.Config) -> None:
    if config.getoption("--without-pyarrow"):
        assert "pandas" not in sys.modules
        sys.modules["pyarrow"] = None  # type: ignore[assignment]
