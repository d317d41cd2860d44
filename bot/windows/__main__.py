"""`python -m bot.windows ACTION LANGUAGE FOLDER` is for the installer, its shortcut and the service manager."""

import importlib
import sys
from pathlib import Path

from bot import language
from bot.windows import registration, service


def main() -> None:
    action, chosen_language, folder = sys.argv[1], sys.argv[2], Path(sys.argv[3])
    language.choose(chosen_language)
    try:
        match action:
            case "install":
                # The service may not write beside the program, so it would have to compile all of this at each start.
                importlib.import_module("bot.service.starting")
                registration.install(folder)
            case "stop":
                registration.stop()
            case "remove":
                registration.remove()
            case "serve":
                service.serve(folder)
            case "open":
                from bot.windows import opening  # noqa: PLC0415 (it loads the whole bot, which `serve` must do later)

                opening.open_the_page(folder)
            case _:
                raise SystemExit(2)
    except registration.ServiceError as error:
        sys.exit(str(error))


main()
