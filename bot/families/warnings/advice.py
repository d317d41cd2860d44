"""Our English for what JMA says to do at levels 4 and 5, in a warning's comment and its headline."""

import re

from bot.families.translating import Phrasebook, listing

_DANGERS = {
    "土砂災害": "landslides",
    "浸水": "flooding",
    "低い土地の浸水": "flooding of low ground",
    "低地の浸水": "flooding of low ground",
    "川の増水": "rising rivers",
    "河川の増水": "rising rivers",
    "川の氾濫": "overflowing rivers",
    "河川の氾濫": "overflowing rivers",
    "氾濫": "overflowing",
    "高潮": "storm surge",
    "高波": "high waves",
    "暴風": "storm winds",
    "暴風雪": "snowstorms",
    "大雪": "heavy snow",
    "大雨": "heavy rain",
}
_CALLS = {"": "be on alert", "厳重に": "be on high alert", "最大級の": "take the utmost precautions"}


def _call_to_alert(found: re.Match[str]) -> str:
    dangers = listing(re.split("[、や]", found["dangers"]), _DANGERS)
    if not dangers:
        return ""
    call = f"{_CALLS[found['degree']]} {'against' if found['degree'] == '最大級の' else 'for'} {dangers}."
    return f"In {found['place']}, {call}" if found["place"] else call.capitalize()


ADVICE = Phrasebook(
    {
        r"避難が必要となる危険な状況となっています(【.*】)?": "The danger is now such that people need to evacuate.",
        (
            r"(レベル\d土砂災害\w+警報が発表されている地域では、)?崖の近くや谷の出口など土砂災害警戒区域等にお住まいの方は、"
            r"市町村?から発令される避難(指示|勧告)などの情報に留意し、少しでも安全な場所への速やかな避難を心がけてください"
        ): (
            "If you live in a landslide hazard zone, such as near a cliff or the mouth of a valley, heed your "
            "municipality's evacuation orders and move quickly to somewhere safer."
        ),
        (
            r"降り続く大雨のため、土砂災害警戒区域等では命に危険が及ぶ土砂災害が"
            r"いつ発生してもおかしくない非常に危険な状況です"
        ): "After prolonged heavy rain, a deadly landslide could happen at any moment in landslide hazard zones.",
        r"(命の危険が迫っているため、?)?直ちに身の安全を確保してください": "Protect yourself at once.",
        r"何らかの災害がすでに発生している可能性が極めて高い状況です": "A disaster is very probably happening already.",
        (
            r"(【[^】]*】)?((?P<place>[^。]+?)では、)?(?P<dangers>[^。]+?)に(?P<degree>|厳重に|最大級の)警戒を?してください"
        ): _call_to_alert,
    }
)
