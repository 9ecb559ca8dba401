"""Answers the bridge's lines of JSON through layer 1."""

import json
import sys

from tests.addin.excel import com
from tests.addin.excel.libreoffice.bridge import as_tuples

if __name__ == "__main__":
    for line in sys.stdin:
        print(json.dumps(com.server().CallUDF(*as_tuples(json.loads(line)))), flush=True)
