"""keiho start, run, demo."""

from pathlib import Path

import click

from bot.cli.shared import PATH, complain, config_option, parsed, say
from bot.language import later, tr, tr_count


@click.command()
@click.option("--dir", "folder", type=PATH, default=".", help=later("The folder for Keiho's files. Default: here."))
@click.option("--port", metavar="PORT", help=later("The page's port; 0 takes a free one. Default: 8730."))
@click.option("--no-browser", is_flag=True, help=later("Print the address, and do not open it."))
def start(folder: Path, port: str | None, no_browser: bool) -> None:
    """Run the bot with its page, and open that in a browser.

    In a folder with no config, the page guides you through setting Keiho up.
    """
    import threading
    import webbrowser

    from bot.service import starting
    from bot.service.runner import set_by_signals
    from bot.settings.config import parse_listen

    def announce(address: str) -> None:
        for line in starting.what_to_say(folder, address):
            say(line)
        if not no_browser:  # A browser in the terminal would not return until it was closed.
            threading.Thread(target=webbrowser.open, args=[address], name="browser", daemon=True).start()

    number = None if port is None else parsed(parse_listen, port, "--port")[1]
    stopping = threading.Event()
    set_by_signals(stopping)
    try:
        starting.start(folder, stopping, port=number, announce=announce)
    except starting.AlreadyRunningError as running:
        say(tr("Keiho is already running in this folder. Its page is at {url}", url=running.address))
        if not no_browser:
            webbrowser.open(running.address)
        return
    _leave_hung_threads()


@click.command()
@config_option
@click.option("--once", is_flag=True, help=later("Poll, deliver and exit, for cron. Exits 1 if the feed was not read."))
def run(config_path: Path | None, once: bool) -> None:
    """Run the bot.

    With no config: all Japan's warnings, quakes and tsunami, to the console.
    """
    from bot.service.bot import Bot
    from bot.service.once import run_once
    from bot.service.runner import Runner
    from bot.settings.config import load_config
    from bot.telemetry import logs

    config = load_config(config_path)
    logs.configure(config.file.log.level, config.file.log.format, queued=True)
    if once:
        reached = run_once(config)
        if reached is None:
            complain(tr("Another instance polls and sends; there is nothing to do."))
        raise SystemExit(reached is False)

    runner = Runner(Bot(config))
    runner.listen_for_signals()
    try:
        runner.run()
    finally:
        runner.stop()
    _leave_hung_threads()


def _leave_hung_threads() -> None:
    """All is committed by now, but Python would wait for a download that hangs until it times out."""
    import os
    import threading

    timer = threading.Timer(2, os._exit, [0])
    timer.daemon = True
    timer.start()


@click.command()
@config_option
@click.option(
    "--send", is_flag=True, help=later("Send to the config's real destinations, every message marked as a test.")
)
@click.option("--web", is_flag=True, help=later("Serve the page, with a chain of 200 stores, and stay at the peak."))
@click.option("--port", default="8730", show_default=True, metavar="PORT", help=later("For --web; 0 takes a free one."))
def demo(config_path: Path | None, send: bool, web: bool, port: str) -> None:
    """Run the bot against a made-up storm. No account, no network."""
    from bot.demo.show import show
    from bot.settings.config import load_config, parse_listen
    from bot.setup import installation
    from bot.telemetry import logs

    if send and not config_path:
        raise click.UsageError(tr("--send needs --config, which says where to send."))
    logs.configure("warning")
    config = installation.load(load_config(config_path)).sound().config if config_path else None
    listen = ("127.0.0.1", parsed(parse_listen, port, "--port")[1]) if web else None
    undelivered = show(
        config, send=send, listen=listen, say=lambda text: click.secho(f"▶ {text}\n", fg="cyan", err=True)
    )
    if undelivered:
        raise click.ClickException(
            tr_count(
                "{count} message was not delivered. `keiho send-test` says why.",
                "{count} messages were not delivered. `keiho send-test` says why.",
                undelivered,
            )
        )
    complain(tr("That was the demo. `keiho init` sets Keiho up for your own places."))


COMMANDS = (start, run, demo)
