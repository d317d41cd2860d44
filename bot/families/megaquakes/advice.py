"""Our English for the fixed sentences of the headlines."""

from bot.families.translating import Phrasebook

_AT_RISK = "南海トラフ地震で被害が想定される地域の方は、"
_AS_CALLED = "政府や自治体などからの呼びかけ等に応じた防災対応をとってください"

ADVICE = Phrasebook(
    {
        ".*南海トラフ地震との関連性についての?調査を開始しました": (
            "JMA has begun to study whether what it has observed bears on a Nankai Trough earthquake."
        ),
        f"{_AT_RISK}個々の状況に応じて、身の安全を守る行動を取ってください": (
            "If you are where a Nankai Trough earthquake would do damage, act to keep yourself safe."
        ),
        f"{_AT_RISK}今後の情報に注意してください": (
            "If you are where a Nankai Trough earthquake would do damage, watch for further information."
        ),
        ".*想定震源域では、(新たな)?大規模地震の発生可能性が平常時[にと]比べて相対的に高まっていると考えられます": (
            "A large earthquake in the expected source region is thought to be likelier than usual."
        ),
        f"今後の{_AS_CALLED}": "Take the precautions that the government and your municipality call for.",
        f"引き続き、{_AS_CALLED}": "Go on taking the precautions that the government and your municipality call for.",
        ".*南海トラフ地震の発生可能性が平常時と比べて相対的に高まったと考えられる現象ではありませんでした": (
            "This event is not thought to have made a Nankai Trough earthquake likelier than usual."
        ),
        (
            "ただし、いつ地震が発生してもおかしくないことに留意し、"
            "日頃からの地震への備えを確実に実施しておくことが重要です"
        ): "One could still come at any time, so keep up your everyday preparations.",
        ".*政府としての「特別な注意の呼びかけ」を終了し(ました|ています)": (
            "The government has ended its call for special care."
        ),
    }
)
