"""What the app says, in English and German."""

from __future__ import annotations

import re
from functools import cache
from pathlib import Path
from typing import Any

from quartier.app.splice import Keys, parsed
from quartier.report.town_words import TownWords
from quartier.report.words import LANGUAGES

# The usual complaints about a field. Other messages stay in English.
GERMAN = {
    r"(.*) has the wrong unit\. Give a number\.": r"\1 hat die falsche Einheit. Geben Sie eine Zahl ohne Einheit an.",
    r"(.*) has the wrong unit\. Give (.*)\.": r"\1 hat die falsche Einheit. Geben Sie \2 an.",
    r"(.*) is out of range\. Give (\S+) to (.*)\.": r"\1 liegt außerhalb des Bereichs von \2 bis \3.",
    r"(.*) is not a number\. Write a number.*": r"\1 ist keine Zahl. Schreiben Sie eine Zahl, mit oder ohne Einheit.",
    r"(.*) has no unit\. Add one, such as (.*) or (.*)": r"\1 hat keine Einheit. Ergänzen Sie eine, etwa \2 oder \3",
    r"(.*) is ambiguous\. Write (\S+) or (\S+)\.": r"\1 ist mehrdeutig. Schreiben Sie \2 oder \3.",
    r"(.*)unknown unit (\S+)\. Did you mean (.*)": r"\1Die Einheit \2 ist unbekannt. Meinten Sie \3",
    r"(.*)unknown unit (\S+)\. Choose from (.*)": r"\1Die Einheit \2 ist unbekannt. Zur Wahl stehen \3",
    r"(.*)found (.*)\. Give a whole number from (\S+) to (\S+)\.": r"\1\2 ist keine ganze Zahl von \3 bis \4.",
}


@cache
def catalogue(name: str) -> dict[str, Any]:
    path = Path(__file__).with_name(f"{name}.yaml")
    return dict(parsed(path.read_text(encoding="utf-8"), str(path)))


class AppWords(TownWords):
    def __call__(self, key: str, **values: object) -> str:
        if key not in (own := catalogue("words")):
            return super().__call__(key, **values)
        return str(own[key][LANGUAGES.index(self.language)].format(**values))

    def _label(self, section: str, *names: str) -> str | None:
        """An entry is the German label, or both."""
        found = next((own for name in names if (own := catalogue("labels")[section].get(name))), None)
        return (
            found[LANGUAGES.index(self.language)]
            if isinstance(found, list)
            else found
            if self.language == "de"
            else None
        )

    def _key(self, keys: Keys) -> str | None:
        """Where a key's meaning depends on its section, that counts."""
        return self._label("keys", ".".join(keys[-2:]), f"{keys[0]}.*.{keys[-1]}", keys[-1])

    def key(self, keys: Keys) -> str:
        """Without any Markdown."""
        return self._key(keys) or re.sub(r"\W|_", " ", keys[-1]).strip().capitalize()

    def path(self, path: str) -> str:
        """The names of a model's entries stay as they are."""
        keys = tuple(path.split("."))
        is_named = keys[0] in ("components", "constraints", "districts", "carriers")
        labels = (key if is_named and n == 1 else self.key(keys[: n + 1]) for n, key in enumerate(keys))
        return path if path.startswith("app_") else " / ".join(labels)

    def choice(self, value: str) -> str:
        return self._label("choices", value) or self.term(value)

    def indicator(self, name: str) -> str:
        return self("self_supplied") if name == "self_supply" else super().indicator(name)

    def example(self, name: str) -> str | None:
        return self._label("examples", name)

    def message(self, text: str) -> str:
        for pattern, german in GERMAN.items() if self.language == "de" else ():
            if found := re.fullmatch(pattern, text[:1000]):
                return found.expand(german)
        return text
