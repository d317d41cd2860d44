"""The family's own words, in Japanese and in English."""

from bot.model.words import Phrases

PHRASES: Phrases = {
    "tsunami_above_forecast": ("{kind} 予想を超える津波を観測", "{kind}: wave above the forecast observed"),
    "tsunami_higher": ("{kind} 予想される高さを引き上げ", "{kind}: expected height raised"),
    "tsunami_second_coast": ("{kind} 発表", "{kind} issued"),
    "tsunami_sooner": ("{kind} 到達が早まりました", "{kind}: arriving sooner"),
    "tsunami_first_wave": ("{kind} 津波を観測", "{kind}: tsunami observed"),
    "tsunami_height_revised": ("{kind} 継続・予想される高さを更新", "{kind} continues, expected height revised"),
    "tsunami_stations_known": ("{kind} 継続・各地の到達予想と満潮", "{kind} continues, local arrival and high tide"),
    "tsunami_nearby_kind": ("近くの沿岸の{kind}", "Nearby coast's {kind}"),
    "tsunami_nearby_lowered": ("近くの沿岸は{kind}に切り替え", "Nearby coast lowered to {kind}"),
    "tsunami_town": ("{town}（{region}）", "{town}, on the coast of {region}"),
    "tsunami_nearby_town": ("{region}（{town}の近く）", "{region}, near {town}"),
    "tsunami_note": ("　{text}", " — {text}"),
    "tsunami_evacuate": ("沿岸部・川沿いはただちに避難", "Evacuate coasts and riversides now"),
    "tsunami_may_grow": ("さらに高い津波のおそれ", "higher waves may follow"),
    "tsunami_height": ("予想される高さ「{height}」", "expected height {height}"),
    "tsunami_at": ("到達予想 {time}", "first wave expected {time}"),
    "tsunami_was_due": ("これまでの到達予想は{time}", "was expected {time}"),
    "tsunami_seen_at": ("{station}で{height}", "{height} at {station}"),
    "tsunami_station": ("観測点 {station}：{forecast}", "Tide station {station}: {forecast}"),
    "tsunami_high_tide": ("満潮 {time}", "high tide {time}"),
    "tsunami_more_stations": (
        "観測点は、予報区ごとに到達が最も早いものだけを示しています。",
        "Only the first of your stations to be reached is shown for each region.",
    ),
    "tsunami_waves": ("これまでに観測された最大波（{region}）：{waves}", "Highest waves so far ({region}): {waves}"),
    "tsunami_wave_begun": ("第１波を観測", "first wave seen"),
    "tsunami_estimate": (
        "沖合の観測から推定される高さ（{region}）：{height}",
        "Height estimated from offshore gauges ({region}): {height}",
    ),
    "tsunami_earliest": (
        "予報区の到達予想は、その中で最も早い時刻です。",
        "A region's time of arrival is the earliest anywhere in it.",
    ),
    # These two stand in for JMA's advice when the grade was learnt from a telegram that has none.
    "tsunami_go": (
        "沿岸部や川沿いからただちに高台などへ避難し、警報が解除されるまで戻らないでください。",
        "Evacuate from the coast and riversides to high ground now, and stay there until the warning is lifted.",
    ),
    "tsunami_keep_off": (
        "海から上がり、注意報が解除されるまで海岸に近づかないでください。",
        "Get out of the sea, and keep away from the shore until the advisory is lifted.",
    ),
    "tsunami_derived": (
        "発表は津波予報区ごとです。市町村との対応はKeihoによる推定です。",
        "JMA warns by stretch of coast. Which towns lie along each is Keiho's estimate.",
    ),
    "tsunami_nearby": (
        "発表は沿岸が対象です。海岸から10km以内（Keihoの推定）の低地や川沿いにも津波が届くことがあります。",
        "The warning is for that coast, within 10 km by Keiho's estimate. A tsunami can reach low land and rivers.",
    ),
    "tsunami_nearby_last": (
        "この沿岸の津波注意報については、解除を含め、続報をお送りしません。",
        "Nothing more will be told of that coast's advisory, not even its lifting.",
    ),
    "tsunami_nationwide": ("【全国向けの見出し】{text}", "[Nationwide headline] {text}"),
}

# These are the words that JMA puts in place of a height or a time, or beside one.
ENGLISH = {
    "巨大": "huge (巨大)",
    "高い": "high (高い)",
    "ただちに津波来襲と予測": "about to strike",
    "津波到達中と推測": "thought to be arriving now",
    "既に津波到達と推測": "thought to have arrived",
    "第１波の到達を確認": "first wave has arrived",
    "津波到達を確認": "tsunami has arrived",
    "観測中": "still being measured",
    "微弱": "slight",
    "欠測": "gauge not reporting",
    "上昇中": "rising",
}
