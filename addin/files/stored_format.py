"""The number with which a stored TOML file says what format it is in."""

from pricing.errors import Unreadable
from pricing.messages import tr


def check_format(found: object, known: int, if_missing: str) -> None:
    """Refuses any `format` but the `known` one. `if_missing` is the reason for a file that names no later format."""
    if type(found) is int and found > known:
        reason = tr("format {found} is not this release's {format}; upgrade ktb-addin", found=found, format=known)
        raise Unreadable("format", reason)
    if type(found) is not int or found != known:
        raise Unreadable("format", if_missing)
