"""The errors that users see."""

import difflib
import re
from collections.abc import Iterable
from typing import Any

MASK = "***"
# In a whole address, whose password may have any sign; and in an address within other text.
LOGIN = re.compile(r"(?:\w+://(.*)|([^/\\]*:(?![/\\]).*))@", re.DOTALL)
LOGINS = re.compile(r"(?<=://)(?!\$\{)\S*(?=@)|(?<![^\s='\"])[\w.%-]+:(?![/\\])\S*(?=@[\w.-]+:\d)")


def login_in(address: str) -> str:
    """Its user and password, if it has any."""
    return (match[1] or match[2] or "") if (match := LOGIN.match(address)) else ""


def masked(address: str) -> str:
    return address.replace(f"{login}@", f"{MASK}@", 1) if (login := login_in(address)) else address


def without_logins(text: str) -> str:
    return LOGINS.sub(MASK, text) if "@" in text else text


class InputError(ValueError):
    """A file, array or setting is wrong. The message names the place and the cause."""


class QuestionsError(InputError):
    """All that is not understood in an input, with a line for each thing."""

    def __str__(self) -> str:
        return "\n".join(self.args[0])


class SearchError(RuntimeError):
    """The search could not go on. `result` has the best plan so far."""

    result: Any = None


class CancelledError(SearchError):
    def __init__(self) -> None:
        super().__init__("the search was cancelled before it had a plan")


def suggestion(word: str, choices: Iterable[str], cutoff: float = 0.6) -> str:
    """A sentence to end a message with, if `word` looks like a slip for one of `choices`."""
    matches = difflib.get_close_matches(word, list(choices), n=1, cutoff=cutoff)
    return f" Did you mean {matches[0]}?" if matches else ""


def first_cause(error: BaseException) -> str:
    """The layers above it repeat the whole request."""
    while (earlier := error.__cause__ or error.__context__) is not None:
        error = earlier
    return str(getattr(error, "strerror", None) or error)[:200]
