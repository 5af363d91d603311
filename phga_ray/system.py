"""What differs between Linux, macOS and Windows."""

import ipaddress
import shlex
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

# Ray puts sockets in its folder, and a socket's path has at most 103 bytes.
LONGEST_TEMP_PATH = 16
SHORT_TEMP_PATH = Path("/tmp")

NEW_PROCESS_GROUP = 0x200  # `subprocess` names it only on Windows.


def platform() -> str:
    """In one place, so that tests can stand in for another system."""
    return sys.platform


def folder_for_sockets() -> str:
    """A temporary one. On Windows, Ray uses ports instead."""
    usual = tempfile.gettempdir()
    is_too_long = platform() != "win32" and len(usual) > LONGEST_TEMP_PATH
    return str(SHORT_TEMP_PATH) if is_too_long and SHORT_TEMP_PATH.is_dir() else usual


def out_of_reach_of_ctrl_c() -> dict[str, Any]:
    """For `subprocess`."""
    is_windows = platform() == "win32"
    return {"creationflags": NEW_PROCESS_GROUP} if is_windows else {"start_new_session": True}


def as_word(text: str) -> str:
    """As it is typed in this system's shell. Double quotes suit both PowerShell and cmd."""
    return subprocess.list2cmdline([text]) if platform() == "win32" else shlex.quote(text)


def is_loopback(host: str) -> bool:
    try:
        return host.lower() == "localhost" or ipaddress.ip_address(host).is_loopback
    except ValueError:
        return False
