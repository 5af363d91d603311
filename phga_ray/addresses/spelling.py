"""The ways in which people write one street, or one house number."""

import re
import unicodedata
from collections.abc import Iterator, Sequence

# Each word, and what stands for it. St is both a street and a saint.
ALIKE = """
avenue av ave avenida avda; boulevard bd bld blvd boul bvd; rue r; place pl; chemin ch chem;
impasse imp; allee all; route rte; quai qu; square sq; promenade prom; passage pass; cours crs;
escalier esc; faubourg fbg; prince pce; princesse pcesse psse; general gal gen; marechal mal;
president pdt; docteur dr drive doctor; 1er ier premier; street st saint sankt; sainte ste;
road rd; lane ln; court ct; terrace ter; crescent cres; highway hwy; parkway pkwy; mount mt mont;
north n; south s; east e; west w; strasse str; calle c; plaza pza; piazza; corso cso; viale vle
"""
SPELLINGS = {word: group for group in map(str.split, ALIKE.split(";")) for word in group}

# People leave these out.
PARTICLES = {"de", "du", "des", "la", "le", "les", "l", "d", "of", "the", "del", "della", "di"}

UMLAUTS = str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue"})
HOUSE_NUMBER = re.compile(r"(?:n[or]? )?(\d{1,5})(?: (\d{1,5}))?(?: ?(bis|ter|quater|[a-z]))?")
NUMERAL = re.compile(r"\d+|\b[ivx]+\b|\b[a-z]$")


def words_in(text: str) -> list[str]:
    """In lower case, without accents."""
    letters = unicodedata.normalize("NFKD", text.casefold())
    return re.findall(
        r"[^\W_]+", "".join(each for each in letters if not unicodedata.combining(each))
    )


def house_number(words: Sequence[str]) -> str | None:
    """In one form, if that is what these words are."""
    match = HOUSE_NUMBER.fullmatch(" ".join(words))
    return match and f"{int(match[1])}{f'-{match[2]}' * bool(match[2])}{match[3] or ''}"


def house_numbers(tag: str) -> set[str]:
    """One building may have several, such as 4-6 or 4;6."""
    return set(
        filter(None, (house_number(words_in(each)) for each in (tag, *re.split("[-;,/]", tag))))
    )


def typed_forms(words: Sequence[str]) -> set[str]:
    """Of a street as someone has typed it."""
    return set(_joined([_usual(word) for word in words]))


def known_forms(street: str) -> set[str]:
    """Also with each other spelling of one word, so that a slip within that is a single one."""
    forms = set[str]()
    for words in map(words_in, {street, street.casefold().translate(UMLAUTS)}):
        forms.update(_joined(usual := [_usual(word) for word in words]))
        for place, word in enumerate(words):
            for other in SPELLINGS.get(word, ()):
                forms.update(_joined([*usual[:place], other, *usual[place + 1 :]]))
    return forms


def numerals(words: Sequence[str]) -> list[str]:
    """These tell streets apart by a single letter, so no slip is forgiven in them."""
    return NUMERAL.findall(" ".join(map(_usual, words)))


def _usual(word: str) -> str:
    return SPELLINGS[word][0] if word in SPELLINGS else re.sub("str$", "strasse", word)


def _joined(words: Sequence[str]) -> Iterator[str]:
    yield "".join(words)
    yield "".join(word for word in words if word not in PARTICLES)
