"""Defender's attack surface reduction rules, as the registry shows them. Nothing is ever changed."""

import ntpath
from fnmatch import fnmatchcase
from pathlib import PureWindowsPath

from addin.excel.doctor.windows_registry import values

CHILD_PROCESSES = "d4f940ab-401b-4efc-aadc-ad5f3c50688a"
"""Block all Office applications from creating child processes."""
WIN32_CALLS = "92e97fa1-2edf-4476-bdd6-9dd0b4dddc7b"
"""Block Win32 API calls from Office macros."""

GROUP_POLICY = r"SOFTWARE\Policies\Microsoft\Windows Defender\Windows Defender Exploit Guard\ASR"
INTUNE = r"SOFTWARE\Policies\Microsoft\Windows Defender\Policy Manager"
LOCAL = r"SOFTWARE\Microsoft\Windows Defender\Windows Defender Exploit Guard\ASR"

_BLOCKING = ("1", "6")  # block, and warn, which blocks until someone clicks


def blocks(rule: str) -> bool:
    """Whether a policy sets the rule to block. The PC's own setting applies if neither policy names the rule."""
    listed = (entry.partition("=") for entry in values(INTUNE).get("asrrules", "").lower().split("|"))
    by_intune = {name.strip(" {}"): setting for name, _, setting in listed}
    settings = [found[rule] for found in (values(rf"{GROUP_POLICY}\Rules"), by_intune) if rule in found]
    return any(setting.strip() in _BLOCKING for setting in settings or [values(rf"{LOCAL}\Rules").get(rule, "")])


def is_excluded(path: str) -> bool:
    """Whether an exclusion from all the rules covers the file. A wildcard stands for part of one name."""
    exclusions = [name for key in (GROUP_POLICY, LOCAL) for name in values(rf"{key}\ASROnlyExclusions")]
    exclusions += values(INTUNE).get("asronlyexclusions", "").lower().split("|")
    names = PureWindowsPath(path.lower()).parts
    for exclusion in filter(None, map(str.strip, exclusions)):
        patterns = PureWindowsPath(_expanded(exclusion).lower().replace("[", "[[]")).parts
        if 0 < len(patterns) <= len(names) and all(map(fnmatchcase, names, patterns)):
            return True
    return False


def _expanded(exclusion: str) -> str:
    """Expands variables, except the user's own: Defender runs as the system, so they would name other folders."""
    is_the_users = any(name in exclusion for name in ("appdata%", "%userprofile%", "%username%", "%homepath%"))
    return exclusion if is_the_users else ntpath.expandvars(exclusion)
