"""What the tests of `ktb install` and `ktb doctor` share."""

import sys

import pytest

OFF_WINDOWS = pytest.mark.skipif(sys.platform == "win32", reason="it is about other systems")


def refuse(*_args, **_options):
    raise PermissionError(13, "The process cannot access the file because it is being used by another process")


def line_of(out, link):
    """A link's line of the doctor's report, and the one after."""
    lines = out.splitlines()
    index = next(index for index, line in enumerate(lines) if line[6:].startswith(link))
    return "\n".join(lines[index : index + 2])
