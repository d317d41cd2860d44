"""What `keiho backup` writes, as a download. It never holds the config's secrets."""

import shutil
from pathlib import Path
from tempfile import TemporaryDirectory, TemporaryFile

from flask import send_file
from werkzeug import Response

from bot.documents.problems import ProblemsError
from bot.language import tr
from bot.setup import archive
from bot.store import backups
from bot.web.access import Need, needs
from bot.web.instance import running
from bot.web.operating.acting import back_to, note_in_log


@needs(Need.ADMIN)
def download() -> Response:
    instance = running()
    now = instance.clock()
    name = f"keiho-{backups.stamp(now)}.zip"
    try:
        with TemporaryDirectory(prefix="keiho-") as folder:
            archive.write(instance.config, Path(folder, name), now, with_secrets=False)
            copy = TemporaryFile()  # noqa: SIM115 (The server closes it once it is sent, and that removes it.)
            with Path(folder, name).open("rb") as written:
                shutil.copyfileobj(written, copy)
    except (ProblemsError, OSError) as error:
        return back_to(None, tr("No backup was made: {cause}", cause=error), "bad")
    copy.seek(0)
    note_in_log(f"backup {name}")
    return send_file(copy, "application/zip", as_attachment=True, download_name=name)
