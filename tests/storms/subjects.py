"""The places and hazards of a storm, as JMA names them. These tables are the simulator's own, and not the bot's."""

from dataclasses import dataclass
from datetime import datetime, timedelta, timezone

JST = timezone(timedelta(hours=9))
START = datetime(2026, 7, 1, 9, tzinfo=JST)
MINUTE = timedelta(minutes=1)
LONG_AGO = START - timedelta(hours=5)  # the time that a snapshot gives for a town of which no telegram has told
NEVER = START + timedelta(days=99)

TOWNS = {"秋田市": "0520100", "能代市": "0520200", "盛岡市": "0320100"}
PREFECTURES = {"秋田市": "秋田県", "能代市": "秋田県", "盛岡市": "岩手県"}
QUAKE_REGIONS = {"秋田市": "秋田県沿岸南部", "能代市": "秋田県沿岸北部", "盛岡市": "岩手県内陸北部"}
COAST, COASTAL_TOWNS = "秋田県", ("秋田市", "能代市")
INLAND_TOWN, OWN_RIVER = "盛岡市", "中津川"

WEATHER_FEED, SNAPSHOT_FEED, QUAKE_FEED = FEEDS = "extra", "regular", "eqvol"
_FEED_BY_CODE = {"VPWS": SNAPSHOT_FEED, "VPWP": SNAPSHOT_FEED} | dict.fromkeys(
    ("VTSE", "VXSE", "VYSE", "VFVO"), QUAKE_FEED
)

ADVISORY, WARNING, DANGER, EMERGENCY = 2, 3, 4, 5
MARKS = {"⬜": 0, "🟨": ADVISORY, "🟥": WARNING, "🟪": DANGER, "⬛": EMERGENCY}


@dataclass(frozen=True)
class Subject:
    """Something that stands in a town at some level. A town and a subject's key together are called a thing."""

    hazard: str  # as a rule asks for it
    names: dict  # by level
    feed: str = WEATHER_FEED
    on_request: bool = False  # A rule that names no hazard does not hear of it.
    lapses: bool = False  # It runs out, and no telegram ends it.


SUBJECTS = {
    "rain": Subject(
        "rain", {2: "レベル２大雨注意報", 3: "レベル３大雨警報", 4: "レベル４大雨危険警報", 5: "レベル５大雨特別警報"}
    ),
    "landslide": Subject("landslide", {3: "レベル３土砂災害警報", 4: "レベル４土砂災害危険警報"}),
    "wind": Subject("wind", {2: "強風注意報", 3: "暴風警報"}),
    "snowstorm": Subject("snowstorm", {3: "暴風雪警報"}),
    "dry": Subject("dry", {2: "乾燥注意報"}),
    "flood": Subject("flood", {3: "レベル３氾濫警報", 4: "レベル４氾濫危険警報"}),
    "tornado": Subject("tornado", {2: "竜巻注意情報"}, lapses=True),
    "rainband": Subject("bulletin", {4: "線状降水帯発生"}, on_request=True, lapses=True),
    "heat today": Subject("heat", {3: "7月1日(水)の熱中症警戒アラート"}, on_request=True, lapses=True),
    "heat tomorrow": Subject("heat", {3: "7月2日(木)の熱中症警戒アラート"}, on_request=True, lapses=True),
    "tsunami": Subject("tsunami", {2: "津波注意報", 3: "津波警報", 5: "大津波警報"}, QUAKE_FEED, on_request=True),
    "volcano": Subject("volcano", {3: "噴火警報（火口周辺）", 5: "噴火警報（居住地域）"}, QUAKE_FEED, on_request=True),
}
THINGS = [(town, subject) for town in TOWNS for subject in SUBJECTS]

# For each of JMA's codes, the name of the intensity and how severe a rule takes it to be.
INTENSITIES = {
    "1": ("震度1", 2),
    "3": ("震度3", 2),
    "4": ("震度4", 3),
    "5-": ("震度5弱", 4),
    "5+": ("震度5強", 4),
    "6+": ("震度6強", 5),
    "7": ("震度7", 5),
}


def feed_of(code):
    return _FEED_BY_CODE.get(code[:4], WEATHER_FEED)


def urgency(subject, level):
    """Every grade of tsunami passes quiet hours and mutes."""
    return max(level, DANGER) if subject == "tsunami" else level


def gravity(subject, level):
    """A tsunami warning is graver than all else, and the rest go by their level."""
    return subject == "tsunami" and level >= WARNING, level


def is_grave(subject, level):
    """A rainband's bulletin is about one moment, and JMA never says that it stands."""
    return gravity(subject, level) >= (False, DANGER) and not SUBJECTS[subject].lapses


def towns_beside(town):
    return [other for other in TOWNS if PREFECTURES[other] == PREFECTURES[town]]
