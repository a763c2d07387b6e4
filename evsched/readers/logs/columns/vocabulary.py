"""What the words in a column's name mean, in English, Dutch, German and French."""

import re
import unicodedata
from functools import lru_cache
from itertools import accumulate


def _beside_time(*prepositions: str) -> str:
    """Stems for "From", "Time in" and "To date", which "Energy in kWh" does not have."""
    word = f"<({'|'.join(prepositions)})>"
    return f"{word}$ ^{word}.(dat|time|tijd|zeit|uhr) (date|datum|time|tijd|zeit).{word}.(utc|local)"


# A stem counts anywhere in a name, because Dutch, German and programmers join their words. One that
# begins with ^ or ends with $ must begin or end the name; one in <> must be a whole word.
_STEMS = {
    "start": "start begin debut demarr anfang aanvang inicio inizio "
    + _beside_time("from", "von", "van", "vanaf", "de", "du", "in", "ab"),
    "plug_in": "plugin pluggedin connect connexion arriv ankunft aankomst branchement eingesteckt einsteck "
    "angesteckt ansteck ingeplugd inplug aangesloten aankoppel aangekoppeld verbunden checkin entry entree",
    "end": "end stop eind finish slut termin closed <fine?> fin$ ^fin(de|ch|se) "
    + _beside_time("to", "until", "bis", "tot", "au", "out"),
    "unplug": "unplug plugout pluggedout disconnect deconnex deconnect depart abfahrt vertrek debranch "
    "ausgesteckt aussteck abgesteckt absteck uitgeplugd uitplug losgekoppeld afkoppel afgekoppeld ontkoppel "
    "getrennt gezogen checkout leave <left> <exit> sortie",
    "created": "creat erstellt aangemaakt",
    "completed": "complet abgeschlossen voltooid",
    "charging": "charg lade(?!vorgang|sitzung|punkt|station|saule) laad(?!sessie|punt|paal|station|trans) "
    "laden ladung energytransfer activ",
    "full": "done full voll <vol> lastenergy",
    "idle": "idle inactiv inactie blockier no[nt]charging",
    "session": "session sessie sitzung transacti transakti vorgang event <cdr> ladung$",
    "duration": "duration dauer duur duree dwell stay length elapsed sojourn durata duracion varighe",
    "time": "time zeit tijd temps heure hour hora uhr <uur>",
    "date": "date datum <day> <dag> <tag> jour fecha <dato> <data>",
    "stay": "total totaal gesamt park stand connect connex <plugged>$ stay dwell aansluit anschluss verbind "
    "stationnement aufenthalt verblijf occup",
    "zone": "zone <tz> offset fuseau",
    "utc": "utc gmt",
    "energy": "energ kwh wh$ <wh> watthours? consum consom verbrauch verbruik volume geladen menge strom$ "
    "charged$ delivered usage afname forbruk",
    "whole": "total totaal gesamt deliver geladen geleverd delivr consum consom charged added dispens",
    "part": "solar green gruen grun groen grid netz peak <dal> piek night nacht creuse pleine billed <pv>",
    "meter": "meter(?!id|n[ru]) zahler zaehler compteur index reading releve stand$ value register wert$",
    "power": "power leistung vermogen puissance kw$ <kw> <w> ^pmax ^pmin "
    "(charge|charging|max|min|peak)rate speed potenza potencia effekt",
    "max": "max peak piek spitze hoechst hochst pointe crete rated nenn nominal",
    "min": "<min> ^p?min minim",
    "mean": "avg average mean gemiddel durchschn mittl moyen",
    "id": "id$ <id> ^id(?!le) identifi number nummer numero <nr> nr$ <no> <pk> <ref> reference <key>",
    "station": "station(?!nement) chargepoint chargingpoint charger chargebox evse ^cp laadpunt laadpaal "
    "ladepunkt ladesaule ladesaeule wallbox borne pointdecharge <pdc> device",
    "site": "site location locatie standort lieu address adres garage carpark ^park$ ^parking$ space",
    "name": "name naam <nom>",
    "person": "user card(?!is) badge token driver customer kunde klant client",
    "stated": "request planned geplan expected estimat schedul desired <stated> declared",
    # Columns that only look like the ones wanted.
    "other": "cost price prijs preis prix kosten tarif <fee> bedrag betrag montant <eur> <usd> <gbp> <cout> "
    "capacit kapazit batter <soc> percent saving co2 ghg request ^preq planned geplan expected estimat "
    "schedul desired <stated> declared reserv limit target "
    "updated modified commit billing invoice factu rechnung payment paid "
    "perkwh permile reason <type> odometer mileage kilomet range temperat "
    "latitude longitude postal",
}
_UNITS = {
    "energy": {"kWh": "kwh kilowatt", "MWh": "mwh", "Wh": "wh$ <wh> watthours?"},
    "power": {"kW": "kw kilowatt", "W": "<w> watt (power|max|min|leistung|vermogen)w$"},
    "duration": {
        "ms": "<ms> millis",
        "s": "<s> secs?$ <secs?> second sekund (duration|time)s$",
        "min": "mins?$ <mins?> minut <mn>",
        "h": "<h> hrs?$ <hrs?> hour heures stunde <std> uren <uur> (duration|time)h$",
        "d": "days dagen <tage> jours",
    },
}
_WORD_BREAK = re.compile(r"(?<=[a-zA-Z][a-z])(?=[A-Z])|(?<=[A-Z]{2})(?=[A-Z][a-z]{2})|(?<=\D)(?=\d)")
_MAIN = frozenset({"start", "plug_in", "end", "unplug", "duration", "time", "date", "energy", "id", "power"})


def meanings(name: str) -> frozenset[str]:
    """The keys of `_STEMS` that a name has. "%" marks a share, whatever of."""
    found = {meaning for meaning, stems in _STEMS.items() if _has(name, stems)}
    return frozenset(found | {"other"} if "%" in name or "/kwh" in name.casefold() else found)


def unit_in(name: str, quantity: str) -> str | None:
    """The unit of energy, power or duration that a name states."""
    return next((unit for unit, stems in _UNITS[quantity].items() if _has(name, stems)), None)


def is_column_name(cell: str) -> bool:
    """Whether a cell reads like the name of a column that a log must have."""
    return len(cell) < 80 and not re.search(r"\d\d", cell) and any(_has(cell, _STEMS[key]) for key in _MAIN)


def _has(name: str, stems: str) -> bool:
    words = _words(name)
    in_words, anywhere = _patterns(stems)
    # "plug in" holds "plugin", but "car disconnected" does not hold "card".
    breaks = set(accumulate(map(len, words.split()), initial=0))
    spans = (match.span() for match in anywhere.finditer(words.replace(" ", "")))
    return bool(in_words.search(words)) or any(
        {start, end} <= breaks or breaks.isdisjoint(range(start + 1, end)) for start, end in spans
    )


@lru_cache(maxsize=1024)
def _words(name: str) -> str:
    plain = "".join(
        sign for sign in unicodedata.normalize("NFKD", name[:200]) if not unicodedata.combining(sign)
    )
    return " ".join(re.findall(r"[a-z0-9]+", _WORD_BREAK.sub(" ", plain).casefold()))


@lru_cache
def _patterns(stems: str) -> tuple[re.Pattern[str], re.Pattern[str]]:
    whole = [stem.replace("<", r"\b").replace(">", r"\b") for stem in stems.split() if "<" in stem]
    partial = [stem for stem in stems.split() if "<" not in stem]
    return re.compile("|".join(whole) or "(?!)"), re.compile("|".join(partial) or "(?!)")
