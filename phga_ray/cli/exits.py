"""The command's exit codes."""

from enum import IntEnum


class Exit(IntEnum):
    OK = 0
    BAD_INPUT = 2
    NO_COMPLETE_PLAN = 3
    INTERRUPTED = 130
