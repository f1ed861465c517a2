"""The words that distinguish units, specimen labels and summary rows from measurements."""

import re

from convexrel._tables.grid import Cell
from convexrel._tables.numerals import NUMBER

_SYMBOL = (
    "(?:[GMkKcdmµμun]?(?:Pa|pa|PA|Nm|N|m|g|s|J|W|Hz|K|t|rad|V|l|L|ε|strain)"
    "|[°º]?[CF]|°|%|‰|bar|[kM]si|psi|psf|ksf|pcf|kips?|lbf?|lbs|kgf|in|inch|ft|deg[CF]?"
    "|h|min|days?|years?|cycles|rpm|ppm|H[BVR][A-Z]?)"
    r"(?:\^?-?\d|[²³⁴])?"
)
_UNIT = rf"(?:1/)?{_SYMBOL}(?:[ /*·.-]{_SYMBOL}){{0,4}}"
_BARE_UNIT = re.compile(_UNIT)
_POWER = r"10(?:(?:\^|\*\*)\(?[-+−]?\d+\)?|[-−]\d+|⁻?[⁰¹²³⁴-⁹]+)|1?[eE][-+]?\d+|1(?:[, ]?000)+"
_TIMES = rf"[x×X*·] ?(?:{_POWER}|10+|0[.,]0*1)"
_MULTIPLE = re.compile(
    rf"(?:{_TIMES}|(?:{_POWER})(?=[ */·x×]+\D))[ */·x×]*(?:{_UNIT})?|{_UNIT} ?{_TIMES}"
)
_BRACKETED = re.compile(r"(.*?)(\s?)(?:\[([^][]*)\]|\(([^()]*)\))", re.DOTALL)
_QUANTITY = re.compile(rf"[<>≤≥~≈'$€£(=\"]* ?{NUMBER}\s?(?:{_UNIT}|[-*)\"€]|±.*)?")
_MISSING = re.compile(r"|[-–—?]+|n[./]?a\.?|nan|<na>|null|none|[-+]?inf|#[a-z/0]+[!?]?", re.I)
_STATISTIC = re.compile(
    r"\b(?:(?:sub)?totals?|summe|mean|average|avg|median[ae]?|count|variance|deviation|st[d.]* ?dev"
    r"|coefficient|characteristic|fractile|quantile|percentile|mittel(?:wert)?|anzahl|moyenne"
    r"|standardabw\w*|variationskoeff\w*|[ée]cart.type|promedio|desviaci[oó]n|desvio|deviazione"
    r"|m[eé]dia|gemiddelde?|среднее)\b|平均|标准差|標準偏差",
    re.IGNORECASE,
)
_SPECIMEN_WORD = re.compile(
    "specimen|coupon|probe|retest(?:ed)?|repeat(?:ed)?|rerun|spare|extra|reserve|duplicate|control",
    re.IGNORECASE,
)
_LABEL_WORD = re.compile(
    "specimen|spec|sample|coupon|test|run|trial|batch|lot|heat|serial|item|part|piece|row|record"
    "|case|index|label|name|code|id|no|nr|num|number|date|tested|on|year|timestamp|unnamed"
    "|notes?|comments?|remarks?|probe|versuch|datum|éprouvette|probeta"
)
_NUMBERING = re.compile(r".*(?:[\s_.-](?i:id|no|nr)\.?|[a-z]I[Dd]|#)|[Nn][°º]|№|S/N", re.DOTALL)


def split_unit(heading: str) -> tuple[str, str]:
    """The name and the unit in a heading such as "E (GPa)"; the unit may be empty."""
    match = _BRACKETED.fullmatch(heading)
    if match and match[1]:
        unit = (match[3] or match[4] or "").strip()
        if match[2] or _BARE_UNIT.fullmatch(unit) or has_factor(unit):  # f(x) and x[1] are names
            return match[1].strip(), unit
    return heading, ""


def as_unit(cell: Cell) -> str | None:
    """The unit that a cell names: a usual symbol, a multiple of one, or anything in brackets."""
    text = str(cell)
    match = _BRACKETED.fullmatch(text)
    if match and not match[1]:
        unit = (match[3] or match[4] or "").strip()
        no_unit = is_missing(unit) or re.fullmatch(NUMBER, unit)
        return None if no_unit and unit not in ("", "-", "1") else unit
    return text if _BARE_UNIT.fullmatch(text) or has_factor(text) else None


def is_quantity(cell: Cell) -> bool:
    """Whether a cell is a number with something attached, such as "12 kN" or "<5"."""
    return _QUANTITY.fullmatch(str(cell)) is not None


def is_missing(cell: Cell) -> bool:
    """Whether a cell is empty, or says that it has no value."""
    return _MISSING.fullmatch(str(cell)) is not None


def names_a_statistic(label: str) -> bool:
    """Whether a label says that its row is a mean, a total or the like."""
    return _STATISTIC.search(label) is not None


def is_specimen_word(word: str) -> bool:
    """Whether a word in a label, such as "retest", says that its row is a specimen."""
    return _SPECIMEN_WORD.fullmatch(word) is not None


def has_factor(unit: str) -> bool:
    """Whether a unit is a multiple, such as "x1000 ksi"."""
    return _MULTIPLE.fullmatch(unit) is not None


def is_label_heading(heading: str) -> bool:
    """Whether a heading says that its column identifies the specimens."""
    words = re.findall(r"[^\W\d_]+", heading.casefold())
    only_label_words = bool(words) and all(map(_LABEL_WORD.fullmatch, words))
    return not heading or only_label_words or _NUMBERING.fullmatch(heading) is not None
