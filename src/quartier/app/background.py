"""A WMS as the background of the map. Only the browser asks it, and only while it is switched on."""

from __future__ import annotations

import re
from urllib.parse import parse_qsl, urlencode, urlsplit, urlunsplit

from quartier.app.documents import Changes, YamlFile
from quartier.errors import Place, refuse, shorten

URL, LAYERS = ("background", "url"), ("background", "layers")
# The map sets these itself.
OWN = ("service", "request", "version", "layers", "styles", "crs", "srs", "bbox", "width", "height", "format")


def origin_of(url: str) -> str:
    """Strict, since it becomes part of the page's security policy."""
    found = re.match(r"https?://[A-Za-z0-9.-]+(:[0-9]{1,5})?(?=[/?]|$)", url)
    if found is None:
        cause = f"{shorten(url)} is no web address"
        raise refuse(
            Place("app.yaml"), f"background.url: {cause}. Give one that starts with https://, without a login."
        )
    return found[0]


class Notes(YamlFile):
    """app.yaml: what only the app needs."""

    def check(self, changes: Changes) -> None:
        if url := YamlFile(self.path).get(URL):
            origin_of(str(url))

    def map_request(self) -> str | None:
        """GetMap of WMS 1.3.0, short of its box and size. The address may be that of the capabilities."""
        if not (self.get(URL) and self.get(LAYERS)):
            return None
        origin_of(url := str(self.get(URL)))
        parts = urlsplit(url)
        query = [(key, value) for key, value in parse_qsl(parts.query) if key.lower() not in OWN]
        query += {"SERVICE": "WMS", "REQUEST": "GetMap", "VERSION": "1.3.0", "CRS": "EPSG:3857"}.items()
        query += {"LAYERS": ",".join(self.names(*LAYERS)), "STYLES": "", "FORMAT": "image/png"}.items()
        return urlunsplit(parts._replace(query=urlencode(query), fragment=""))
