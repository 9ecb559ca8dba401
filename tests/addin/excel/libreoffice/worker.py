"""Answers the bridge's lines of JSON through layer 1."""

import json
import sys

from tests.addin.excel import com


def _tuples(value):
    return tuple(map(_tuples, value)) if isinstance(value, list) else value


if __name__ == "__main__":
    for line in sys.stdin:
        print(json.dumps(com.server().CallUDF(*_tuples(json.loads(line)))), flush=True)
