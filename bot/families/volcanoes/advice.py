"""Our English for the sentences that JMA uses under 防災上の警戒事項等."""

import re

from bot.families.translating import Phrasebook, listing

_DANGERS = {"大きな噴石": "large flying rocks", "火砕流": "pyroclastic flows", "溶岩流": "lava flows"}
_TAKE_CARE = "(ため|ので)、?(注意|留意)してください"
_KEEP_OUT = "地元自治体等?の指示に従って、?危険な地域には立ち入らないでください"


def _danger_zone(found: re.Match[str]) -> str:
    named = re.sub("噴火に伴う|弾道を描いて飛散する", "", found["dangers"])
    dangers = listing(re.split("、|や|及び|および", named), _DANGERS)
    if not dangers:
        return ""
    crater = "the summit crater" if found["crater"] == "山頂火口" else found["crater"]
    return f"Within about {found['distance']} {found['unit']} of {crater}, beware of {dangers}."


ADVICE = Phrasebook(
    {
        (
            r"(?P<crater>[^、]+)から(概ね|おおむね|約)(?P<distance>[\d.]+)(?P<unit>k?m)の範囲では?、?"
            r"(?P<dangers>.+)に警戒を?してください"
        ): _danger_zone,
        _KEEP_OUT: "Follow the local authorities' instructions, and keep out of dangerous areas.",
        r"危険な居住地域では、?(市町村|地元自治体等?)の指示に従い、?避難してください": (
            "In residential areas at risk, evacuate as your municipality instructs."
        ),
        r"警戒が必要な居住地域では、?高齢者等の要配慮者の避難、住民の避難の準備等(が必要です|をしてください)": (
            "In residential areas on alert, the elderly and others who need help should evacuate, and everyone else "
            "should prepare to."
        ),
        (
            "(噴火時には、?)?風下側では、?火山灰だけでは?なく小さな噴石が(遠方まで)?風に流されて降る"
            f"(おそれがある)?{_TAKE_CARE}"
        ): "Downwind of an eruption, beware of small stones carried by the wind as well as ash.",
        r"(また、)?降雨時には土石流にも?注意してください": "When it rains, beware of debris flows.",
        f"(また、)?(噴火|爆発)に伴う大きな空振によって窓ガラスが割れるなどのおそれがある{_TAKE_CARE}": (
            "Take care: the blast of an eruption may break windows."
        ),
        r"やや多量の降灰が予想される範囲内では、傘やマスク等で防灰対策をして、徐行運転を心掛けてください": (
            "Where moderate ash is forecast, use an umbrella and a mask, and drive slowly."
        ),
        r"多量の降灰が予想される範囲内では、(不要[な不急の]*)?外出や(車の)?運転を控えてください": (
            "Where heavy ash is forecast, avoid going out and driving."
        ),
        r"小さな噴石の落下が予想される範囲内では、屋内や頑丈な屋根の下などに移動してください": (
            "Where small stones are forecast to fall, move indoors or under a strong roof."
        ),
    }
)
