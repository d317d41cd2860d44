"""Made-up telegrams of the families besides weather, at the size of JMA's."""

from collections.abc import Callable, Collection, Mapping
from datetime import datetime, timedelta

from bot.jma import areas
from bot.jma.areas import Place
from bot.made_up.builders import Telegram, leaf, tag
from bot.made_up.quakes import Quake
from bot.model.clock import JST
from tests.families import volcano_telegrams
from tests.support import tsunami

DISTRICTS = sorted({town.parent for town in areas.at_level(areas.Level.TOWN)})
_STORM = tag("TyphoonNamePart", leaf("NameKana", "ラン"), leaf("Number", "2617"))


def quake(at: datetime, towns: Collection[str], intensity: str) -> Telegram:
    return Quake(at - timedelta(minutes=3)).towns(at, dict.fromkeys(towns, intensity))


def tsunami_warning(at: datetime, coasts: Collection[str], *, lifted: bool = False) -> Telegram:
    return tsunami.grades(dict.fromkeys(coasts, "51>50" if lifted else "00>51 ３ｍ"))(at)


def eruption_warning(at: datetime, towns: Collection[str], *, lifted: bool = False) -> Telegram:
    if lifted:
        return volcano_telegrams.warning(1, dict.fromkeys(towns, "45 41"), was=4)(at)
    return volcano_telegrams.warning(4, dict.fromkeys(towns, "41"))(at)


def heat(at: datetime, office: Place) -> Telegram:
    body = tag("Comment", leaf("Text", "［明日の日最高暑さ指数（ＷＢＧＴ）（予測）］\n架空３４"))
    day = at.astimezone(JST) + timedelta(days=1)
    return Telegram("VPFT50", office.code, at, f"{office.name}熱中症警戒アラート", body, target_at=day)


def typhoon_track(at: datetime, storm: int) -> Telegram:
    def moment(hours: int) -> str:
        time = leaf("DateTime", (at + timedelta(hours=hours)).isoformat(), type="予報" if hours else "実況")
        pressure = leaf("jmx_eb:Pressure", 950, type="中心気圧", unit="hPa")
        return tag("MeteorologicalInfo", time, _STORM, leaf("Location", "日本の南"), pressure)

    body = "".join(map(moment, range(0, 121, 12)))
    return Telegram(f"VPTW6{storm}", "010000", at, "台風解析・予報情報", body, event_id=f"TC262{storm}")


def typhoon_chances(at: datetime, percents: Mapping[str, int], storm: int = 0) -> Telegram:
    """Five totals and 40 steps for each of the 375 districts, which is 1.8 MB whatever the chances."""

    def items(values: Callable[[int], str]) -> str:
        texts = {percent: values(percent) for percent in {0, *percents.values()}}
        return "".join(_district(code, texts[percents.get(code, 0)]) for code in DISTRICTS)

    def steps(percent: int) -> str:
        return "\n".join(
            leaf("FiftyKtWindProbability", percent * (8 < step < 12), refID=step, unit="%") for step in range(1, 41)
        )

    totals = items(lambda percent: leaf("FiftyKtWindProbability", percent, unit="%"))
    days = (tag("MeteorologicalInfo", totals, type=f"台風の暴風域に入る確率（{day}日積算）") for day in range(1, 6))
    starts = (
        tag("TimeDefine", leaf("DateTime", (at + timedelta(hours=3 * step)).isoformat()), timeId=step + 1)
        for step in range(40)
    )
    body = _STORM + "".join(days) + tag("TimeSeriesInfo", *starts, items(steps))
    return Telegram(f"VPTA5{storm}", "010000", at, "台風の暴風域に入る確率", body, event_id=f"TC262{storm}")


def _district(code: str, values: str) -> str:
    place = areas.places()[code]
    chance = tag("Property", leaf("Type", "台風の暴風域に入る確率"), tag("FiftyKtWindProbabilityPart", values))
    office = leaf("Prefecture", place.prefecture.name), leaf("PrefectureCode", areas.office_of(code))
    return tag("Item", tag("Kind", chance), tag("Area", leaf("Name", place.name), leaf("Code", code), *office))
