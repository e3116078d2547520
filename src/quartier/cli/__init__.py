"""The command line."""

import gc


def main() -> None:
    from quartier.cli.commands import app

    # The libraries create a million lasting objects as they load; searching those for garbage costs half a second.
    gc.set_threshold(200_000, 20, 100)
    try:
        app(prog_name="quartier")
    finally:
        gc.freeze()
