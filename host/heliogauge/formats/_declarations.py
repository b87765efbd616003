"""What the words of a spectrum file say about its wavelengths and its scale."""

import re
from typing import Literal, NamedTuple

from heliogauge.formats._decode import other_readings
from heliogauge.formats._rows import Row, Sheet
from heliogauge.formats._table import fold

WavelengthUnit = Literal["nm", "um"]
Scale = Literal["fraction", "percent", "absorbance"]

Meaning = Literal[
    "nm",
    "um",
    "other axis",
    "fraction",
    "percent",
    "absorbance",
    "ratio",  # reflectance or transmittance, on an unstated scale
    "unclear",  # only the user can say
    "perhaps absorbance",  # unclear, unless the numbers are too large for absorbance
    "letter a",  # as in "Glass A": unclear only over a low curve, which is how absorbance looks
]


class Declaration(NamedTuple):
    meaning: Meaning
    words: str
    row: Row


def _words(pattern: str) -> re.Pattern[str]:
    """Whole words, where digits and underscores also end a word."""
    return re.compile(rf"(?<![^\W\d_])(?:{pattern})(?![^\W\d_])")


_WAVELENGTH = re.compile(
    r"wave ?_?len|wellenl|longitud de onda|l\w+ d.onda|l\w+ d.onde|comprimento de onda|golflengte"
    r"|длина волны|波长|波長|파장|^\W*(wl|wvl|λ|lambda)(?![^\W\d_])(?! ?\d{2})"
)
_NM = _words(r"nm|nanomet\w+|нм")
_UM = _words(r"[μu]m|microns?|mi[ck]romet\w+|micras?|мкм")
_OTHER_AXIS = _words(
    r"wave ?_?numbers?|wellenzahl|cm ?\^?\(?[-−–]1|1 ?/ ?cm|per_cm|m?ev|[tg]hz|[aå]ngstr[oö]ms?|å|波数"
)
_ABSORBANCE = re.compile(
    r"a[bs]sorb[aâá]n[czs]|extin[ck]tion|optical[ _]density|log ?(10)? ?\(? ?1 ?/ ?[rt]|-log"
    r"|吸光度|흡광도|оптическая плотность|απορροφητικότητα"
)
_ABS = _words(r"abs|o\.?d")
_BARE_A = re.compile(r"\W*a\W*([(\[](1|a\.?u\.?)[)\]])?|.*[(\[]a[)\]]")
_LETTER_A = _words(r"a|ext")
_RATIO = re.compile(
    r"refle[ckxt]|réfle|riflett|transmi|trasmi|反射|透过|透過|반사|투과|отражен|пропускан"
    r"|^\W*(r|t|rh|rs|rns|rho|tau|ρ|τ)(?![^\W\d_])"
)
_PERCENT = re.compile(r"%|per ?cent|pro[cz]ent|porcent|pourcent|(?<![a-z])pct|\b0 ?(-|–|\.\.|to) ?100\b")
_FRACTION = re.compile(r"fra[ckz]+[tc]?i[oó]n|[(\[](-|1)[)\]]|(?<![\d.])0 ?(-|–|\.\.|to) ?1(?![\d.])")
_OTHER_QUANTITY = _words(
    r"absor[pb]tan\w+|absor[pbc]+[ct]?i\w+|emitt\w+|emissi\w+|counts?|intensity|energy|irradiance|kubelka"
    r"|k-?m|k/s|f\(r\)|m?a\.?u|arb|db|e1|e2|egy|поглощение|吸收|吸収"
)
_ASIDE = _words(
    r"std\w*|stdev|sd|sigma|σ|unc|uncertainty|err|error|temp|temperature|humidity|time|timestamp|index"
    r"|pixel|slit|bandwidth"
)
# An amount, such as "45 %" or "5 µm", describes the sample and not the columns.
_AMOUNT = re.compile(r"(?<![\w.,-])\d+([.,]\d+)? ?(%(?! ?[rt]\b)|nm\b|[μu]m\b|m?ev\b|cm-1\b|å\b)")
_ABOUT_SOMETHING_ELSE = _words(r"humid\w*|humedad|\w*feuchte|uncertaint\w+|accuracy|tolerance|baseline|zero")
_NEGATED = _words(r"from|to|not?|non|off|false|converted|correction")
_SETTING = re.compile(
    r"\W*(y[ _-]?(units?|axis|mode|label)|ordinate( mode| type)?|(data|photometric|measur\w+) (mode|type)"
    r"|mode|scale|units?)\b[\s:=]*(?P<value>.+)"
)
_X_SETTING = re.compile(r"x[ _-]?(units?|axis|mode)|abscissa")


def names_wavelength(label: str) -> bool:
    """Whether a header cell says "wavelength", or is only its unit."""
    text = fold(label)
    bare = re.sub(r"^x\b|[\W_]", "", text)
    return bool(_WAVELENGTH.search(text) or _NM.fullmatch(bare) or _UM.fullmatch(bare))


def names_other_axis(label: str) -> bool:
    return bool(_OTHER_AXIS.search(_AMOUNT.sub("", fold(label))))


def names_aside(label: str) -> bool:
    """Whether a header cell names something that comes with a spectrum, such as its uncertainty."""
    return bool(_ASIDE.match(fold(label)) or re.search(r"[ _](std|stdev|sd|unc|err)\b", fold(label)))


def is_bare_a(label: str) -> bool:
    return bool(_BARE_A.fullmatch(fold(label)))


def axis_meaning(label: str) -> Meaning | None:
    text = _AMOUNT.sub("", fold(label))
    if _OTHER_AXIS.search(text):
        return "other axis"
    nm, um = _NM.search(text), _UM.search(text)
    return None if bool(nm) == bool(um) else "nm" if nm else "um"


def value_meaning(label: str, sheet: Sheet) -> Meaning | None:
    """What a header cell says of the values. A bare "A" is left to the caller."""
    text = _AMOUNT.sub("", fold(label))
    if _BARE_A.fullmatch(text) and "%" not in text:
        return None
    ratio, percent = _RATIO.search(text), _PERCENT.search(text)
    if _ABSORBANCE.search(text):
        return "unclear" if percent or (ratio and "log" not in text) else "absorbance"
    if _ABS.search(text):
        # "Abs." is also short for absolute, and ABS is a plastic.
        if ratio:
            return "percent" if percent else "unclear"
        rest = re.sub(r"\b(a\.?u|a|units?|raw|data)\b|[\W\d_]", "", _ABS.sub("", text))
        if percent:
            return "unclear"
        return "perhaps absorbance" if rest and not re.search(r"[(\[]abs\.?[)\]]", text) else "absorbance"
    if _OTHER_QUANTITY.search(text) or re.fullmatch(r"\W*[aαε]\W*" if percent else r"\W*[αε]\W*", text):
        return "unclear"
    if percent:
        return "percent"
    if _FRACTION.search(text):
        return "fraction"
    if ratio:
        return "ratio"
    if _hides_absorbance(label, sheet):
        return "perhaps absorbance"
    return "letter a" if _LETTER_A.search(text) else None


def axis_in_notes(notes: list[Row]) -> list[Declaration]:
    """What titles and footers say of the wavelength axis."""
    found = []
    for row in notes:
        text = fold(row.text)
        meaning = axis_meaning(text)
        # "Slit (nm): 2" gives the unit of a setting. Only a line without figures is about the column.
        about_axis = _WAVELENGTH.search(text) and not re.search(r"\d", text)
        if meaning and (meaning == "other axis" or about_axis or _X_SETTING.search(text)):
            found.append(Declaration(meaning, row.text, row))
    return found


def scale_in_notes(notes: list[Row], sheet: Sheet) -> list[Declaration]:
    """What titles and footers say of the values. A setting such as YUNITS outranks free text."""
    settings, mentions = [], []
    for row in notes:
        text = fold(row.text)
        if setting := _SETTING.fullmatch(text):
            value = setting["value"]
            meaning = value_meaning(value, sheet) or ("absorbance" if is_bare_a(value) else None)
            if meaning and meaning != "letter a":
                settings.append(Declaration(meaning, row.text, row))
                continue
        if meaning := _mention(row.text, sheet):
            mentions.append(Declaration(meaning, row.text, row))
    if any(setting.meaning != "ratio" for setting in settings):
        return settings
    return settings + [m for m in mentions if not settings or m.meaning in ("percent", "fraction")]


def _mention(line: str, sheet: Sheet) -> Meaning | None:
    # A leading % opens a comment in MATLAB.
    text = re.sub(r"^%+(?! ?[rt]\b)", "", _AMOUNT.sub("", fold(line)))
    if _ABSORBANCE.search(text):
        doubt = _NEGATED.search(re.sub(r"(from|to) \d", "", text)) or _PERCENT.search(text)
        return "perhaps absorbance" if doubt or _RATIO.search(text) else "absorbance"
    if _ABOUT_SOMETHING_ELSE.search(text) or re.search(r"%\W*\s\d|%\W* ?rh\b|\brh\W*%\W*\d", text):
        return None
    if _PERCENT.search(text):
        return "percent"
    header_like = _WAVELENGTH.search(text) or _NM.search(text) or _UM.search(text)
    if _ABS.search(text) or (header_like and re.search(r"^\W*a\W|\Wa\W*$", text)):
        return "perhaps absorbance"
    if re.search(r"\b(as|in)( a)? fraction", text):
        return "fraction"
    # "Transmission" is not enough: absorbance is measured in transmission too.
    if re.search(r"reflectan|reflectiv|transmitt?an", text):
        return "ratio"
    if "absorpt" in text:
        return "unclear"
    return "perhaps absorbance" if _hides_absorbance(line, sheet) else None


def _hides_absorbance(text: str, sheet: Sheet) -> bool:
    """Whether text of an unknown code page would say "absorbance" in one of them."""
    if not sheet.encoding_guessed or text.isascii():
        return False
    return any(_ABSORBANCE.search(fold(reading)) for reading in other_readings(text))
