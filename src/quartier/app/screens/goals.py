"""What a plan aims at, the limits that it must keep, and the temperatures of heat."""

from __future__ import annotations

import streamlit as st

from quartier.app.fields import Field, of_section, of_type
from quartier.app.forms import new_entry, remove_button, show_field, show_fields
from quartier.app.runs import CO2_PRICE
from quartier.app.screens.town import prepared
from quartier.app.show import Page, literal, say
from quartier.app.switches import BAN
from quartier.components.registry import section_types
from quartier.town.assumptions import PATHWAY
from quartier.town.network.assumptions import IN_TOWN
from quartier.town.options import Section

OBJECTIVE = ("objective",)
WEIGHTED = ""
PRICES = {"co2": "EUR/t", "net_import": "ct/kWh"}


def show(page: Page) -> None:
    if page.project.is_town and not prepared(page):
        return
    for title, part in (("goal", _goal), ("limits", _limits), ("temperatures", _temperatures)):
        st.subheader(page.words(title), anchor=False)
        part(page)


def _goal(page: Page) -> None:
    words, model = page.words, page.project.model
    now, indicators = model.get(OBJECTIVE) or "cost", model.indicators()
    options = [*dict.fromkeys([*indicators, *[now] * isinstance(now, str)]), WEIGHTED]
    index = options.index(now if isinstance(now, str) else WEIGHTED)
    left, right = st.columns(2)
    chosen = left.selectbox(
        words("minimise"),
        options,
        index,
        lambda own: words.indicator(own) if own else words("weighted"),
        key=f"goal {page.name} {index}",
    )
    if chosen != options[index]:
        with page.explaining():
            model.change({OBJECTIVE: chosen or {"cost": "1"} | ({"co2": CO2_PRICE} if "co2" in indicators else {})})
            st.rerun()
    if not isinstance(now, str):
        with right:
            for name in indicators:
                label = (
                    words("weight_of_cost")
                    if name == "cost"
                    else words("price_on", name=literal(words.indicator(name)))
                )
                show_field(page, model, Field((*OBJECTIVE, name), unit=PRICES.get(name, "")), label)


def _limits(page: Page) -> None:
    words, project, model = page.words, page.project, page.project.model
    if project.is_town:
        show_fields(page, project.options, of_section(("pathway",), PATHWAY), 3)
    own = [name for name in project.own_constraints() if name != BAN[1]]
    for name, kind, _ in model.entries("constraints"):
        if name in own:
            label = f"{literal(name)} ({words.choice(kind.type_name)})"
            with (box := st.expander(label, key=f"limit {name}", on_change="rerun")):
                if box.open:
                    show_fields(page, model, of_type(("constraints", name), kind))
                    remove_button(page, model, ("constraints", name))
    with st.expander(words("new_limit")):
        kinds = section_types({})["constraints"]
        name = st.selectbox(words("kind"), kinds, format_func=words.choice)
        say(words("about_limit") if name == "limit" else (kinds[name].__doc__ or "").partition("\n")[0], "note")
        fields = of_type((), kinds[name])
        if name == "limit":
            fields[0] = Field(("indicator",), choices=tuple(model.indicators()), required=True)
            fields.sort(key=lambda own: own.keys[0] not in ("indicator", "over", "max", "min"))
        new_entry(page, model, ("constraints",), fields, {"type": name})


def _temperatures(page: Page) -> None:
    project, sides = page.project, ("supply", "return")
    if project.is_town:
        warm = IN_TOWN.keys["warm"]
        assert isinstance(warm, Section)
        fields = [*of_section(("networks",), IN_TOWN), *of_section(("networks", "warm"), warm)]
        return show_fields(page, project.options, [own for own in fields if own.keys[-1] in sides], 4)
    names = project.model.names("carriers")
    names.sort(key=lambda name: (project.model.get(("carriers", name, "supply")) is None, "heat" not in name))
    if name := st.selectbox(page.words("carrier"), names):
        show_fields(page, project.model, [Field(("carriers", name, own), unit="°C", shape="mapping") for own in sides])
