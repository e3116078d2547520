"""`quartier plan` from end to end."""

import json

from helpers import cli, mentions


def test_the_example_is_planned(folder):
    cli("example", "town")
    plan = json.loads(cli("plan", "town", "--json").stdout)
    assert (plan["status"], plan["zones"]) == ("optimal", 3)
    mentions((folder / "town" / "report.html").read_text("utf-8"), "Planned heat supply", "OpenStreetMap contributors")
