"""Record the database of a released Keiho in mid-storm, for the upgrade test.

    python tools/record_released_database.py COMMIT tests/store/released/REVISION.json

The scene is played by that commit's own code and test support, so it runs in a checkout of that commit.
The name of the output chooses the scene.
"""

import base64
import json
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path
from tempfile import TemporaryDirectory

OPENING = """
import json, re, sys
from dataclasses import replace
from datetime import timedelta
from pathlib import Path
from bot.demo import builders
from bot.store import memory
from tests.support.slack import channel_id
from tests.support.story import NOON, rain, snapshot, tornado, town, wind
from tests.support.world import World

def small_snapshot(**towns):
    def make(at):
        made = snapshot(**towns)(at)
        items = [item for item in re.findall("<Item>.*?</Item>", made.body) if town("千代田区") in item]
        return replace(made, body=made.body.partition("<Item>")[0] + items[0] + "</Warning>")
    return make

world = World(Path(sys.argv[1]))
warnings = {"name": "warnings", "match": {"min_severity": "warning"}}
teams = {
    "thread": {"remind": "3h", "report": {"at": "12:00"}},
    "waiting": {},
    "night": {"quiet_hours": "11:30-14:00"},
    "muted": {},
    "asking": {"rules": [warnings | {"acknowledge": {"within": "30m", "then": [{"slack": "#boss"}]}}]},
    "rest": {"areas": ["千代田区", "秋田市"], "rules": [{"match": {"hazards": "flood,tornado,bulletin,outlook"}}]},
}
"""

STORM = """
for name, keys in teams.items():
    world.team(name, **{"notify": [{"slack": "#" + name}]} | keys)
world.now = NOON - timedelta(minutes=35)
world.publish(wind(千代田区="05")(world.now - timedelta(minutes=30)), small_snapshot(千代田区="05")(world.now))
world.start()
with world.bot.database.visit(write=True) as connection:
    memory.mute(connection, "muted", NOON + timedelta(hours=2))
for _ in range(3):
    world.poll(small_snapshot(千代田区="05"), minutes=9)
world.poll(lambda at: builders.timeline(at, [town("千代田区")], {Hazard.RAIN: (3, 3, 0)}), minutes=7)
world.slack.fail(world.slack.to("#waiting")[0]["channel"], *["service_unavailable"] * 9)
world.poll(
    rain(千代田区="03"),
    wind(千代田区=""),
    tornado("千代田区", sighted_in=["130010"]),
    lambda at: builders.river(at, "820209000400", "30"),
    lambda at: builders.bulletin(at, "線状降水帯発生", ["130010"], "A_1"),
    lambda at: builders.outlook("VPFD61", at, "130010", 0, {"大雨": "高中"}),
)
"""

MORE_TEAMS = """
from bot.families.warnings.kinds import Weather as Hazard
from tests.support import tsunami
from tests.support.quakes import Quake

(world.folder / "rules").mkdir()
(world.folder / "rules/sites.csv").write_text("名称,住所\\n豊洲店,東京都江東区豊洲\\n幻店,どこでもない\\n", "utf-8")
ask = {"within": "20m", "then": [{"slack": "#chief"}]}
coast = {"match": {"hazards": "tsunami"}, "acknowledge": ask}
teams |= {
    "quake": {"areas": ["江東区", "大田区"], "rules": [{"match": {"min_intensity": 4}}]},
    "coast": {"areas_from": "sites.csv", "areas": "江東区", "rules": [coast]},
    "cut": {"areas": "江東区", "rules": [{"match": {"hazards": "tsunami"}}]},
    "both": {"rules": [{"match": {"all_of": [{"hazards": "rain"}, {"hazards": "tornado"}]}}]},
}
"""

QUAKES = """
first, second = Quake(NOON, minutes=-1), Quake(NOON, minutes=1)
world.poll(first.first_report(江東区="5+"), first.towns(江東区="5+"))
world.slack.fail(channel_id("#cut"), *["service_unavailable"] * 9)
world.poll(second.first_report(大田区="6-"), tsunami.grades({"東京湾内湾": "00>51 ３ｍ"}))
"""

CLOSING = """
posts = [{key: post[key] for key in ("channel", "ts", "metadata")} for post in world.slack.posts]
Path(sys.argv[1], "posts.json").write_text(json.dumps({"posts": posts, "origin": world.jma.origin}))
world.close()
"""

SCENES = {
    "0001": OPENING + "from bot.jma.kinds import Hazard" + STORM + CLOSING,
    "0003": OPENING + MORE_TEAMS + STORM + QUAKES + CLOSING,
    "0004": OPENING + MORE_TEAMS + STORM + QUAKES + CLOSING,
}


def _plain(value: object, places: dict[str, str]) -> object:
    """Text stays readable, without the folder and port of this run."""
    if isinstance(value, bytes):
        try:
            return {"text": _plain(value.decode(), places)}
        except UnicodeDecodeError:
            return {"base64": base64.b64encode(value).decode()}
    if isinstance(value, str):
        for place, name in places.items():
            value = value.replace(place, name)
    return value


def main(commit: str, output: str) -> None:
    with TemporaryDirectory() as checkout, TemporaryDirectory() as folder:
        archive = subprocess.run(["git", "archive", commit], check=True, capture_output=True).stdout  # noqa: S603, S607
        subprocess.run(["tar", "x"], input=archive, cwd=checkout, check=True)  # noqa: S607
        subprocess.run([sys.executable, "-c", SCENES[Path(output).stem], folder], cwd=checkout, check=True)  # noqa: S603
        scene = json.loads(Path(folder, "posts.json").read_text("utf-8"))
        places = {folder: "FOLDER", scene["origin"]: "ORIGIN"}
        with closing(sqlite3.connect(Path(folder, "keiho.db"))) as database:
            database.row_factory = sqlite3.Row
            names = [row["name"] for row in database.execute("SELECT name FROM sqlite_master WHERE type = 'table'")]
            tables = {
                name: [
                    {column: _plain(value, places) for column, value in dict(row).items()}
                    for row in database.execute(f"SELECT * FROM {name}")  # noqa: S608
                ]
                for name in names
            }
        teams = {path.name: path.read_text("utf-8") for path in sorted(Path(folder, "rules").iterdir())}
    recorded = {"commit": commit, "teams": teams, "posts": scene["posts"], "tables": tables}
    Path(output).write_text(json.dumps(recorded, ensure_ascii=False) + "\n", "utf-8")


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    main(*sys.argv[1:])
