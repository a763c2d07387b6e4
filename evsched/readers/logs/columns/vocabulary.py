"""What the words in a column's name mean. The words themselves are in vocabulary.toml."""

import re
import tomllib
import unicodedata
from functools import cache, lru_cache
from importlib.resources import files
from itertools import accumulate

# For each quantity its units, in the order in which they are tried, and their keys in the vocabulary.
_UNITS = {
    "energy": {"kWh": "kWh", "MWh": "MWh", "Wh": "Wh"},
    "power": {"kW": "kW", "W": "W"},
    "duration": {"ns": "ns", "us": "us", "ms": "ms", "s": "s", "min": "minutes", "h": "h", "d": "d"},
}
_UNIT_KEYS = frozenset(key for units in _UNITS.values() for key in units.values())
_UNWANTED = frozenset({"stated", "money", "share"})
_MAIN = frozenset(
    {"start", "plug_in", "end", "unplug", "duration", "time", "date", "energy", "id", "power", "session"}
)
_WORD_BREAK = re.compile(
    r"(?<=[a-zA-Z][a-z])(?=[A-Z])|(?<=[A-Z]{2})(?=[A-Z][a-z]{2})|(?<=\D)(?=\d)"
    r"|(?<=[a-zA-Z])(?=[\u3000-\ud7ff])|(?<=[\u3000-\ud7ff])(?=[a-zA-Z])"  # Latin beside East Asian script.
)
_LETTERS = str.maketrans({"ø": "o", "Ø": "O", "æ": "ae", "Æ": "Ae", "ł": "l", "Ł": "L", "\u0131": "i"})
_DOLLAR_KEY = re.compile(r"(^|\.)\$(?=[a-z])")  # "$id" and "start.$date" are keys in JSON.
_OF_ENERGY = frozenset({"energy", "whole", "session", "charging", "stay", "power", "per_kwh"})
_PER_KWH = re.compile(r"/\s*kwh", re.IGNORECASE)


@lru_cache(maxsize=4096)
def meanings(name: str) -> frozenset[str]:
    """The meanings of the words in a name. Money, shares and what drivers stated also mean "other"."""
    found = {meaning for meaning in _stems() if meaning not in _UNIT_KEYS and _has(name, meaning)}
    signs = unicodedata.normalize("NFKC", name[:200])
    if "%" in signs:
        found.add("share")
    if any(unicodedata.category(sign) == "Sc" for sign in _DOLLAR_KEY.sub("", signs)):
        found.add("money")
    # In "Energy/kWh" the stroke introduces the unit, but in "Rate/kWh" it may divide by it.
    before, *after = _PER_KWH.split(signs, maxsplit=1)
    if after and not meanings(before) & {"energy", "power", "meter"}:
        found.add("per_kwh")
    return frozenset(found | {"other"} if found & _UNWANTED else found)


def unit_in(name: str, quantity: str) -> str | None:
    """The unit of energy, power or duration that a name states."""
    return next((unit for unit, key in _UNITS[quantity].items() if _has(name, key)), None)


def is_plain_energy(name: str) -> bool:
    """Whether a name says no more than "a session's energy": "Total kWh" does, and "Eco kWh" does not."""
    words = [word for word in _words(name)[0].split() if len(word) > 2]
    return all(meanings(word) and meanings(word) <= _OF_ENERGY for word in words)


def is_column_name(cell: str) -> bool:
    """Whether a cell reads like the name of a column that a log must have."""
    return len(cell) < 80 and not re.search(r"\d\d", cell) and any(_has(cell, key) for key in _MAIN)


def _has(name: str, key: str) -> bool:
    words, joined, breaks = _words(name)
    in_words, anywhere = _patterns(key)
    # "plug in" holds "plugin", but "car disconnected" does not hold "card".
    spans = (match.span() for match in anywhere.finditer(joined))
    return bool(in_words.search(words)) or any(
        {start, end} <= breaks or breaks.isdisjoint(range(start + 1, end)) for start, end in spans
    )


@lru_cache(maxsize=1024)
def _words(name: str) -> tuple[str, str, frozenset[int]]:
    """A name's words with spaces between them, the same joined, and where the joined words meet."""
    words = re.findall(r"[^\W_]+", _WORD_BREAK.sub(" ", _without_accents(name[:200])).casefold())
    return " ".join(words), "".join(words), frozenset(accumulate(map(len, words), initial=0))


def _without_accents(text: str) -> str:
    signs = unicodedata.normalize("NFKD", text.translate(_LETTERS))
    return unicodedata.normalize("NFC", "".join(sign for sign in signs if not unicodedata.combining(sign)))


@cache
def _patterns(key: str) -> tuple[re.Pattern[str], re.Pattern[str]]:
    """One pattern for the key's whole words, and one for its stems that may stand anywhere."""
    whole, partial = [], []
    for stem in _stems()[key]:
        if ">" in stem:
            whole.append(re.sub(r"(?<!\?)<|>", r"\\b", stem))
        else:
            partial.append(stem)
    return re.compile("|".join(whole) or "(?!)"), re.compile("|".join(partial) or "(?!)")


@cache
def _stems() -> dict[str, list[str]]:
    """The stems of each key, in all languages."""
    text = files(__package__).joinpath("vocabulary.toml").read_text(encoding="utf-8")
    stems: dict[str, list[str]] = {}
    for language in tomllib.loads(text).values():
        for key, listed in language.items():
            stems.setdefault(key, []).extend(_without_accents(listed).split())
    stems["start"] += _beside_time(stems.pop("from"))
    stems["end"] += _beside_time(stems.pop("to"))
    return stems


def _beside_time(prepositions: list[str]) -> list[str]:
    """Stems for "From", "Time in" and "To date", which "Energy in kWh" does not have."""
    word = f"<({'|'.join(prepositions)})>"
    return [
        f"{word}$",
        f"^{word}.(dat|time|tijd|zeit|uhr|tid|kl)",
        f"(date|datum|time|tijd|zeit).{word}.(utc|local)",
    ]
