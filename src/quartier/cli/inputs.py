"""The commands that help to put a model together: the library, weather and geodata."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer

import quartier
from quartier.cli.reporting import reporting, warn
from quartier.errors import Findings, Place, refuse, shorten, suggest

fetch = typer.Typer(help="Download input data. This uses the network.", no_args_is_help=True, rich_markup_mode=None)


@fetch.command()
def weather(
    service: Annotated[str, typer.Argument(metavar="pvgis|era5", help="A typical year, or a real one.")],
    latitude: Annotated[float, typer.Option("--latitude", "--lat", help="Degrees north.")],
    longitude: Annotated[float, typer.Option("--longitude", "--lon", help="Degrees east.")],
    year: Annotated[int | None, typer.Option(help="For era5: the calendar year.")] = None,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", metavar="FILE", help="Default: weather.csv or weather.nc.")
    ] = None,
    url: Annotated[str | None, typer.Option(help="For pvgis: the address of a mirror of its API.")] = None,
) -> None:
    """Download hourly weather from PVGIS or ERA5. This uses the network; ERA5 needs an account, and can take hours."""
    with reporting(Path(service)):
        path = quartier.fetch_weather(service, latitude, longitude, output, year=year, url=url)
    print(f"Written to {path}. In a model:\nweather: {{file: {path}, latitude: {latitude}, longitude: {longitude}}}")


@fetch.command()
def osm(
    place: Annotated[str, typer.Argument(metavar="PLACE", help="A town or district, or its id, such as R62422.")],
    output: Annotated[
        Path | None, typer.Option("--output", "-o", metavar="FILE", help=".osm or .json. Default: NAME.osm.gz.")
    ] = None,
    margin: Annotated[float, typer.Option(metavar="METRES", help="How much to add on each side.")] = 1000,
    max_area: Annotated[float, typer.Option(metavar="KM2", help="The largest box to ask for.")] = 1000,
    nominatim: Annotated[str | None, typer.Option(metavar="URL", help="Another server for the search.")] = None,
    overpass: Annotated[str | None, typer.Option(metavar="URL", help="Another one for the data.")] = None,
    cache: Annotated[Path | None, typer.Option(metavar="FOLDER", help="Default: ~/.cache/quartier.")] = None,
    refresh: Annotated[bool, typer.Option("--refresh", help="Ask again, though the cache has an answer.")] = False,
) -> None:
    """Download a town from OpenStreetMap, through Nominatim and Overpass. This uses the network."""
    with reporting(Path("osm")):
        path = quartier.fetch_osm(
            place,
            output,
            margin=margin,
            max_area=max_area,
            nominatim=nominatim,
            overpass=overpass,
            cache=cache,
            refresh=refresh,
            tell=print,
        )
    print(f"Written to {path}. Data © OpenStreetMap contributors, under the ODbL: openstreetmap.org/copyright")


def components(
    name: Annotated[
        str | None, typer.Argument(help="An entry to show, or a word to search. Without it, list all.")
    ] = None,
    folders: Annotated[list[Path] | None, typer.Option("--library", metavar="FOLDER", help="Add your own.")] = None,
) -> None:
    """List the library's components, or show one with its values and source."""
    with reporting(Path("components")):
        from quartier.model.library import with_folders
        from quartier.readers.yaml import Mapping, dump_yaml

        findings = Findings()
        library = with_folders(((folder, Place("--library")) for folder in folders or ()), Path(), findings)
        findings.raise_errors()
        warn([*map(str, findings.warnings)])
        about = {key: getattr(entry.items.get("description"), "text", "") for key, entry in library.items()}
        found = [key for key in library if (name or "").lower() in f"{key} {about[key]}".lower()]
        if name is not None and not found:
            raise refuse(Place("components"), f"there is no entry {shorten(name)}. {suggest(name, library)}")
    if name is not None and name in library:
        print(dump_yaml(Mapping({name: library[name]}, library[name].place)), end="")
    else:
        width = max(map(len, found))
        print("\n".join(f"{key:{width}}  {about[key]}".rstrip() for key in found))
