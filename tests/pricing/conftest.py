import pytest

from addin import frame
from pricing import book


@pytest.fixture(params=["cells", "frames"])
def measure(request):
    """Runs a measure of a book, such as "pnl", through its formula or through the library. Either gives a frame."""
    if request.param == "cells":
        return lambda name, *args: frame(f"BOOK_{name.upper()}", *args)
    return lambda name, *args: getattr(book, f"book_{name}")(*args)
