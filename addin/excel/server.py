"""The process that answers Excel. The VBA starts it as `python -m addin.excel.server CLSID`."""

import os
import sys

from addin.excel.launch import fix_com_cache_path
from addin.log import log_fault


def serve(clsid: str) -> None:
    os.chdir(sys.prefix)  # Excel's current folder is some workbook's, which would stay locked
    fix_com_cache_path()
    from addin import udfs

    udfs.serve(clsid)


if __name__ == "__main__":
    try:
        serve(sys.argv[1])
    except Exception:
        sys.exit(f"the server failed; {log_fault('the server')}")
