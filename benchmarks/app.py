"""Time changes of page in the app: `python benchmarks/app.py FOLDER`, for a town that the app has opened before.

Each is timed in headless Chromium, from the click until Streamlit has finished and any map, plot or table is drawn.
Beside them stands the page of projects, which holds nothing of the town: that is the floor. Needs the extra `test`.
"""

import argparse
import shutil
import sys
import time
from pathlib import Path

from playwright.sync_api import sync_playwright
from report import header, machine, row

sys.path.append(str(Path(__file__).parents[1] / "tests"))
from running_app import running

TABS = ("Roofs", "Open land", "Wind", "Biomass", "Heat sources")
# With what shows that each is complete, and whether that is in a frame.
PAGES = {
    "Projects": ("text=All files are kept", False),
    "Overview": (".scale:not(:empty)", True),
    "Potentials": ("text=PV on roofs", True),
    **dict.fromkeys(TABS, (".scale:not(:empty)", True)),
    "Map": (".scale:not(:empty)", True),
    "Tables": ("[data-testid=stDataFrame] canvas", False),
    "Technologies": ("text=Wind turbines", False),
    "Prices and costs": ("text=Feed-in tariff", False),
    "Other settings": ("text=Add a file to the project", False),
    "Goals and limits": ("text=Warm network, return", False),
    "Runs": ("text=Start the run", False),
    "Comparison": ("text=/nothing to compare|Download the comparison/", False),
    "Studies": ("text=Add a study", False),
}
ROUNDS = 3


def change(page, name):
    selector, is_framed = PAGES[name]
    start = time.perf_counter()
    if name in TABS:
        page.get_by_role("tab", name=name).click()
    else:
        page.get_by_test_id("stSidebar").get_by_role("button", name=name, exact=True).click()
        page.get_by_role("heading", name=name, exact=True).first.wait_for()
    title = "Summary" if name == "Potentials" else name
    (page.frame_locator(f'iframe[title="{title}"]') if is_framed else page).locator(selector).first.wait_for()
    if name in TABS and page.get_by_test_id("stPlotlyChart").count():
        page.locator(".main-svg").first.wait_for()
    page.locator('[data-test-script-state="notRunning"]').wait_for()
    return time.perf_counter() - start


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    with running(parser.parse_args().folder) as (address, _), sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page(viewport={"width": 1400, "height": 1000}, locale="en-GB")
        page.goto(f"{address}/?page=runs")
        page.get_by_text("Start the run").wait_for()
        rounds = [{name: change(page, name) for name in PAGES} for _ in range(ROUNDS)]
    print(machine())
    header("Page", "First visit (s)", "Slowest later one (s)")
    for name in PAGES:
        row(name, f"{rounds[0][name]:.2f}", f"{max(own[name] for own in rounds[1:]):.2f}")
