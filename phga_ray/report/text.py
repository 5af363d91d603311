"""Users' text, made safe for each place where it is shown."""

import re
import unicodedata

FORMULA_SIGNS = ("=", "+", "-", "@")
# Those that turn the direction of all that follows, those that end a line, and two non-characters.
MISLEADING = "\u202a\u202b\u202c\u202d\u202e\u2066\u2067\u2068\u2069\u2028\u2029\ufffe\uffff"
# A spreadsheet that expects another separator than ours begins a cell there.
INNER_FORMULA = re.compile(r'[;,](?: *"*(?==)|"*(?=@|[+-](?![\d ().-]*(?:[;,]|$))))')
PLAIN_NUMBER = re.compile(r"[+-]?\d+([.,]\d+)?")


def printable(text: str) -> str:
    """Without what a terminal would obey, or UTF-8 and XML cannot hold."""
    if text.isprintable():
        return text
    return "".join(
        ascii(character)[1:-1] if _is_unprintable(character) else character for character in text
    )


def _is_unprintable(character: str) -> bool:
    return unicodedata.category(character) in ("Cc", "Cs") or character in MISLEADING


def one_line(text: str) -> str:
    """A cell's line breaks become spaces."""
    return text if text.isprintable() else printable(re.sub(r"[\r\n\t]+", " ", text))


def inert(text: str) -> str:
    """For CSV: text that a spreadsheet will not run as a formula."""
    is_formula = text.lstrip().startswith(FORMULA_SIGNS) and not PLAIN_NUMBER.fullmatch(text)
    return "'" * is_formula + INNER_FORMULA.sub(r"\g<0>'", one_line(text))
