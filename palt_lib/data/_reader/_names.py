"""The names that people give to columns and to units of time."""

import re
import unicodedata
from enum import Enum, auto
from functools import lru_cache
from typing import Any, NamedTuple

import pandas as pd


class Kind(Enum):
    """What a column's name says about it."""

    TIME = auto()
    UPPER = auto()  # the end of an interval
    LOWER = auto()  # the start of an interval, beside an UPPER
    START = auto()  # the start of an interval, or when the unit entered the test
    LAST_WORKING = auto()
    FAILED = auto()  # yes marks a failure
    CENSORED = auto()  # yes marks a survivor
    CENSOR_CODE = auto()  # programs disagree about what 1 marks
    PERHAPS_STATUS = auto()
    CAUSE = auto()
    COUNT = auto()
    PERHAPS_COUNT = auto()
    STRESS = auto()
    STEP = auto()
    IDENTIFIER = auto()
    UNKNOWN = auto()


def _by_spelling(spellings: dict[Any, str]) -> dict[str, Any]:
    return {word: meaning for meaning, words in spellings.items() for word in words.split()}


TIME_UNITS: dict[str, str] = _by_spelling(
    {
        "seconds": "s sec secs second seconds",
        "minutes": "min mins minute minutes",
        "hours": "h hr hrs hour hours std stunden heures horas",
        "days": "d day days",
        "weeks": "wk wks week weeks",
        "months": "mo month months",
        "years": "y yr yrs year years",
        "cycles": "cyc cycle cycles",
        "km": "km kilometers kilometres",
        "miles": "mi miles",
        "thousands of hours": "kh khr khrs",
        "thousands of cycles": "kcycles kilocycles",
    }
)

STRESSES: dict[str, str] = _by_spelling(
    {
        "stress": "stress stresses stresslevel level",
        "temperature": "temperature temp temperatur tempc tempk tempf temperaturec temperaturek "
        "temperaturef degreesc degc celsius kelvin testtemperature oventemperature",
        "voltage": "voltage volt volts voltagev voltagekv kv kilovolts spannung",
        "humidity": "humidity relativehumidity rh",
        "load": "load",
        "pressure": "pressure",
        "current": "current",
    }
)

_KINDS: dict[str, Kind] = _by_spelling(
    {
        Kind.TIME: "time times t life lifetime lifetimes lives age duration ttf timetofailure "
        "timetofail timetoevent failuretime failuretimes failtime eventtime survivaltime testtime "
        "timeontest runtime runningtime operatingtime elapsed elapsedtime observedtime timefailed "
        "stateendtime timetofors inspectiontime foundfailed mileage distance zeit lebensdauer "
        "laufzeit temps durée tiempo tempo",
        Kind.UPPER: "upper right end to stop endtime stoptime uppertime upperbound upperlimit "
        "intervalend timeupper righttime",
        Kind.LOWER: "lower left from lowertime lowerbound lowerlimit intervalstart timelower "
        "lefttime",
        Kind.START: "start starttime entry entrytime",
        Kind.LAST_WORKING: "lastworking lastseenworking lastok lastgood lastinspected "
        "lastinspection previousinspection",
        Kind.FAILED: "failed fail failure isfailed isfailure hasfailed status event events "
        "eventobserved observed delta δ dead died death broken failureindicator eventindicator "
        "failurestatus failflag ausfall ausgefallen",
        Kind.CENSORED: "censored iscensored rightcensored suspended issuspended suspension "
        "survived survivor running stillrunning working alive runout zensiert",
        Kind.CENSOR_CODE: "censor cens censoring censorcode censoringindicator censorindicator "
        "censoringstatus censorstatus censoringtype fs fors statefors",
        Kind.PERHAPS_STATUS: "state outcome result type category condition indicator eventtype "
        "passfail failures",
        Kind.CAUSE: "cause causes mode failuremode failurecause causeoffailure modeoffailure "
        "failmode failuretype mechanism failuremechanism ursache",
        Kind.COUNT: "count counts quantity qty numberofunits noofunits nunits numunits unitcount "
        "numberinstate numberingroup anzahl",
        Kind.PERHAPS_COUNT: "n num number units freq frequency weight weights",
        Kind.STEP: "step stressstep",
        Kind.IDENTIFIER: "id no nr index row obs unit unitid unitno unitnumber serial serialno "
        "serialnumber sn sample sampleid specimen specimenid item part partid device deviceid",
    }
) | dict.fromkeys(STRESSES, Kind.STRESS)

_TERMINAL_CODES = re.compile(r"\x1b\[[0-9;]*[A-Za-z]|[\u200b\ufeff]")
_CONTROLS = re.compile(r"[\x00-\x1f\x7f-\x9f]")
_BRACKETED = re.compile(r"(.+?)\s*[(\[{](.*)[)\]}]\W*")
# 'Time, h' has a unit, but 'time,failed' is two names that were not split.
_SUFFIXED = re.compile(r"(.+?)(?:\s*/\s*|,\s*(?=°)|[ _]in[ _])([^,;]+)")
_LAST_WORD = re.compile(r"(.+)[ _.,-](\w+)")
_UNIT_AS_NAME = re.compile(
    r"(?:test|operating|running|run|total|failure)?([a-z]{2,}?)(?:tofailure|ontest|run)?"
)


class Heading(NamedTuple):
    """A column's name, understood."""

    kind: Kind
    key: str
    unit: str | None = None


def text_of(cell: Any) -> str:
    """A cell as one line of plain text; a missing value is empty."""
    if not isinstance(cell, str):
        if pd.api.types.is_scalar(cell) and pd.isna(cell):
            return ""
        return str(cell).removesuffix(".0")
    plain = _CONTROLS.sub(" ", _TERMINAL_CODES.sub("", cell))
    return " ".join(unicodedata.normalize("NFC", plain).split())


def folded(text: str) -> str:
    """Text without its letter case and width."""
    return unicodedata.normalize("NFKC", text).casefold()


def key_of(text: str) -> str:
    """Only the letters and digits, so that 'Failure_Mode' and 'failure mode' are one name."""
    return "".join(filter(str.isalnum, folded(text)))


def time_unit_of(text: str) -> str:
    """The usual word for a unit of time; any other unit is kept as written."""
    return TIME_UNITS.get(folded(text).rstrip("."), text)


@lru_cache(maxsize=4096)
def heading(name: str) -> Heading:
    """Split 'Time (h)', 'time_h' or 'Time in hours' into a known name and a unit."""
    name = unicodedata.normalize("NFKC", name[:200])
    readings: list[tuple[str, str | None]] = [(name, None)]
    if match := _BRACKETED.fullmatch(name):
        readings = [(match[1], match[2].strip() or None)]
    elif (match := _SUFFIXED.fullmatch(name)) or (
        (match := _LAST_WORD.fullmatch(name)) and folded(match[2]) in TIME_UNITS
    ):
        readings.insert(0, (match[1], match[2]))
    for stem, unit in readings:
        key = "" if re.search(r"[,;|]\s*\w", stem) else key_of(stem)
        if key == "t" and unit and key_of(unit) in ("c", "k", "f", "degc"):
            return Heading(Kind.STRESS, "temperature", unit)
        if key in _KINDS:
            return Heading(_KINDS[key], key, unit)
        if (match := _UNIT_AS_NAME.fullmatch(key)) and _names_a_duration(match[1]):
            own = TIME_UNITS[match[1]]
            return Heading(Kind.TIME, key, f"{own} ({unit})" if _scales(unit, own) else own)
    return Heading(Kind.UNKNOWN, key_of(readings[-1][0]), readings[-1][1])


def _names_a_duration(word: str) -> bool:
    # 'Hours' is a column of lives; 'Year' and 'Min' are something else.
    return word in TIME_UNITS and (word.endswith("s") or word in ("km", "stunden"))


def _scales(bracket: str | None, unit: str) -> bool:
    return bracket is not None and time_unit_of(bracket) != unit
