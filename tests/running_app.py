"""The app in a process of its own, and steps in its pages."""

import os
import socket
import subprocess
import sys
import time
from contextlib import contextmanager

import psutil

SLOW = 120_000  # ms, for a step that starts a process


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as server:
        return server.getsockname()[1]


@contextmanager
def running(folder, *options, port=None, **environment):
    """Gives its address and process. It is killed at the end, with all that it has started."""
    port = port or free_port()
    command = [sys.executable, "-m", "quartier", "app", str(folder), "--no-browser", "--port", str(port), *options]
    environment = os.environ | {"no_proxy": "127.0.0.1"} | environment
    with subprocess.Popen(command, env=environment, stdout=subprocess.PIPE, text=True) as process:
        try:
            assert "Quartier is at" in process.stdout.readline()
            wait_for(lambda: psutil.Process(process.pid).net_connections())
            yield f"http://127.0.0.1:{port}", process
        finally:
            for own in psutil.Process(process.pid).children(recursive=True) if process.poll() is None else ():
                own.kill()
            process.kill()


def wait_for(condition, seconds=120):
    end = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < end
        time.sleep(0.1)
    return found


def settle(page):
    """Until Streamlit has finished its pass."""
    page.wait_for_timeout(150)
    page.locator('[data-testid="stApp"][data-test-script-state="notRunning"]').wait_for()


def press(page, name):
    page.get_by_role("button", name=name, exact=True).first.click()
    settle(page)


def visit(page, name):
    page.get_by_test_id("stSidebar").get_by_role("button", name=name, exact=True).click()
    page.get_by_role("heading", name=name, exact=True).first.wait_for()
    settle(page)


def enter(page, label, text):
    field = page.get_by_role("textbox", name=label, exact=True).first
    field.fill(text)
    field.press("Enter")
    settle(page)
    return field


def choose(page, label, option):
    page.get_by_role("combobox", name=label).first.click()
    page.get_by_role("option", name=option, exact=True).click()
    settle(page)
