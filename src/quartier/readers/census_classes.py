"""The classes of the German census's building grids, by their codes of 2011 and their headings of 2022."""

from __future__ import annotations

import re

# In the order of the codes of 2011, from 1. Headings are lower case, without signs and umlauts.
CLASSES = {
    "size": {
        "freiefh": "detached_house",
        "efhdhh": "semi_detached_house",
        "efhreihenhaus": "terraced_house",
        "freistzfh": "detached_two_family",
        "zfhdhh": "semi_detached_two_family",
        "zfhreihenhaus": "terraced_two_family",
        "mfh3bis6wohnungen": "flats_3_to_6",
        "mfh7bis12wohnungen": "flats_7_to_12",
        "mfh13undmehrwohnungen": "flats_13_or_more",
        "anderergebaeudetyp": "other",
    },
    "heating": {
        "fernheizung": "district",
        "etagenheizung": "storey",
        "blockheizung": "block",
        "zentralheizung": "central",
        "einzelmehrraumoefen": "stoves",
        "keineheizung": "none",
    },
    "fuel": {
        "gas": "gas",
        "heizoel": "oil",
        "holzholzpellets": "wood",
        "biomassebiogas": "biomass",
        "solargeothermiewaermepumpen": "heat_pump",
        "strom": "electricity",
        "kohle": "coal",
        "fernwaerme": "district",
        "keinenergietraeger": "none",
    },
    "buildings": {"insgesamtgebaeude": "total"},
}
FEATURES_2011 = {"BAUJAHR_MZ": "age", "GEBTYPGROESSE": "size", "HEIZTYP": "heating", "INSGESAMT": "buildings"}
# Only the file of dwellings has these.
OF_DWELLINGS_2011 = ("WOHNEIGENTUM", "RAUMANZAHL", "WOHNFLAECHE_10S", "NUTZUNG_DETAIL_HHGEN")
AGES_2011 = (
    *("before_1919", "1919_to_1948", "1949_to_1978", "1979_to_1986", "1987_to_1990", "1991_to_1995"),
    *("1996_to_2000", "2001_to_2004", "2005_to_2008", "from_2009"),
)
_UMLAUTS = str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue"})


def plain(text: str) -> str:
    return re.sub("[^a-z0-9]", "", text.lower().translate(_UMLAUTS))


def age_class(text: str) -> str | None:
    """The class for `Vor 1919`, `1919 - 1948`, `a1919bis1948` or `a2020undspaeter`."""
    if match := re.fullmatch(r"vor(\d{4})|a?(\d{4})(?:bis)?(\d{4})|a?(\d{4})undsp.*ter", plain(text)):
        return f"before_{match[1]}" if match[1] else f"from_{match[4]}" if match[4] else f"{match[2]}_to_{match[3]}"
    return None


def years(category: str) -> tuple[float, float]:
    """The first and last year of an age class, NaN at an open end."""
    found = [float(year) for year in re.findall(r"\d{4}", category)]
    if category.startswith("before"):
        return float("nan"), found[0] - 1
    return found[0], found[1] if len(found) == 2 else float("nan")


def class_of_heading(heading: str) -> tuple[str, str] | None:
    if age := age_class(heading):
        return "age", age
    return next(((feature, own[plain(heading)]) for feature, own in CLASSES.items() if plain(heading) in own), None)


def class_of_code(feature: str, code: str, text: str) -> str | None:
    """Ages go by their text, since the same codes stand for other years in 2022."""
    if feature == "buildings":
        return "total"
    if feature == "age" and text:
        return age_class(text)
    known = AGES_2011 if feature == "age" else CLASSES[feature].values()
    return {str(number): name for number, name in enumerate(known, 1)}.get(code.removesuffix(".0").lstrip("0"))
