"""Keiho's own words, in Japanese and English. None of them is advice: that is JMA's and the municipality's to give."""

from bot.families import FAMILIES, HAZARDS, english_name
from bot.model.words import Phrases, Words

_WORDS = {
    "issued": ("{kind} 発表", "{kind} issued"),
    "raised": ("{kind} 発表", "{kind} issued"),
    "lowered": ("{kind}に切り替え", "Lowered to {kind}"),
    "lifted": ("{kind} 解除", "{kind} lifted"),
    "continued": ("{kind} 継続", "{kind} continues"),
    "in_force": ("{kind} 発表中", "{kind} in force"),
    "expired": ("{kind} 有効期間終了", "{kind} expired"),
    "cancelled": ("{kind} 取消", "{kind} cancelled"),
    "extended": ("{kind} 延長", "{kind} extended"),
    "shortened": ("{kind} 有効期間の変更", "{kind} ends earlier"),
    "unwatched": ("{kind} 通知対象から除外（解除ではありません）", "{kind} no longer followed, which is not a lifting"),
    "passed_lifted": ("{was}が出ていました（解除済み）", "{was} came and has been lifted"),
    "passed_lowered": ("{was}が出ていました（{kind}に切り替え済み）", "{was} came and has been lowered to {kind}"),
    "passed_cancelled": ("{was}が出ていました（取消済み）", "{was} came and has been cancelled"),
    "passed": ("{was}が出ていました", "{was} was issued earlier"),
    "raised_from": ("{kind}から引き上げ", "raised from {kind}"),
    "lowered_from": ("{kind}から引き下げ", "was {kind}"),
    "withdrawn": ("発表そのものの取り消しで、解除ではありません", "withdrawn by JMA, which is not a lifting"),
    "valid_until": ("{time}まで有効", "Valid until {time}"),
    "sites": ("対象拠点", "Sites"),
    "site_count": ("{count}拠点", "{count}"),
    "more_sites": ("{names} ほか{count}拠点", "{names} and {count} more"),
    "sites_perhaps": (
        "{names}（{city}の一部が対象のため、該当しない場合があります）",
        "{names} (perhaps not: this is for only a part of {city})",
    ),
    "page_sites_perhaps": ("{names}（この区域かどうかは不明）", "{names} (perhaps in another part)"),
    "unread_sites": (
        "⚠️ 拠点一覧に、場所を読み取れない行があります",
        "⚠️ Some rows of your list of sites cannot be read",
    ),
    "unread_sites_lead": (
        "次の拠点は監視できていません。国内の拠点は、住所を都道府県から記入してください。\n{detail}",
        "These sites are not watched. For one in Japan, write its address from the prefecture on.\n{detail}",
    ),
    "row_unread": ("{file} {row}行目：{label}（{address}）", "{file}, row {row}: {label} ({address})"),
    "row_partly_read": (
        "{file} {row}行目：{label}（{address}）の一部",
        "{file}, row {row}: a part of {label} ({address})",
    ),
    "no_address": ("住所なし", "no address"),
    "more_rows": ("ほか{count}行", "and {count} more rows"),
    "conditions": ("付加事項", "Notes"),
    "whole": ("{name}全域", "all of {name}"),
    "more_areas": ("{names} ほか{count}地域", "{names} and {count} more"),
    "more_groups": ("（ほか{count}件）", " (+{count} more)"),
    "comma": ("、", ", "),
    "colon": ("：", ": "),
    "aside": ("（{text}）", " ({text})"),
    "tag": ("【{text}】", "[{text}] "),
    "earlier": ("これまでの経過", "Earlier"),
    "now_in_force": ("現在発表中", "In force now"),
    "as_things_stand": ("現在の状況", "How things stand"),
    "forecast": ("予想", "Forecast"),
    "also_in_force": ("ほかに発表中", "Also in force"),
    "remains": ("（{where}の{kind}は発表中）", " ({kind} is in force in {where})"),
    "remains_here": ("（{kind}は発表中）", " ({kind} is in force)"),
    "call": ("　{text}", " — {text}"),
    "same_area": ("同じ地域で {heading}", "In the same area: {heading}"),
    "remains_as_of": (
        "（{where}の{kind}は{time}時点で発表中）",
        " ({kind} was in force in {where} as of {time})",
    ),
    "remains_here_as_of": ("（{kind}は{time}時点で発表中）", " ({kind} was in force as of {time})"),
    "unconfirmed": ("（{time}時点・現在は未確認）", " (as of {time}, not confirmed since)"),
    "partly_unconfirmed": ("（一部は{time}時点・現在は未確認）", " (some of it as of {time}, not confirmed since)"),
    "checking": ("（ほかの警報等は確認中）", " (other warnings not yet confirmed)"),
    "all_clear_later": (
        "ほかに警報等が出ていないか、まだ確認できていません。確認できしだいお知らせします。",
        "Whether anything else is in force is not yet confirmed. Keiho will say when it is.",
    ),
    "for_team": ("{team}：{text}", "{team}: {text}"),
    "nothing": ("通知対象の警報等は発表されていません", "Nothing that you watch is in force"),
    "nothing_known": (
        "把握している範囲では、通知対象の警報等はありません",
        "Nothing that you watch is known to be in force",
    ),
    "uncharted": (
        "気象庁の時系列情報が届いていない地域があり、風や雨などの予想は確認できません",
        "JMA's timeline has not come for some of your areas, so their forecast figures are unknown",
    ),
    "all_clear": (
        "通知対象の警報等はすべて解除されました",
        "Everything that you watch has been lifted",
    ),
    "none_left": ("通知対象の警報等はなくなりました", "Nothing that you watch remains in force"),
    "all_over": ("通知対象の警報等はすべて解除・終了しました", "Everything that you watch has ended"),
    "cleared": ("{text}", "All clear. {text}"),
    "warning_remains": (
        "{text}（通知対象外の警報は発表中です）",
        "{text}, but a warning outside your rules is in force",
    ),
    "unknown": ("現在の発表状況を確認できません", "What is in force now cannot be confirmed"),
    "stale": (
        "気象庁の最新の情報を取得できていないため、古い内容の可能性があります。",
        "Keiho does not have JMA's latest data, so this may be out of date.",
    ),
    "issued_by": ("{office} {time}発表", "{office}, {time}"),
    "as_of_by": ("{office} {time}時点", "{office}, as of {time}"),
    "as_of": ("{time}時点", "As of {time}"),
    "translated": ("{text}", "{text} (Keiho's translation)"),
    "correction": ("訂正", "Correction"),
    "訓練": ("訓練", "DRILL 訓練"),
    "試験": ("試験", "TEST 試験"),
    "demo": ("テスト・架空の情報", "TEST, made up"),
    "replay": ("テスト・過去の電文", "TEST, replayed"),
    "late": ("【遅れて配信】{time}の情報です。", "[Late] This is from {time}."),
    "late_tag": ("【遅延】", "[Late] "),
    "credit": (
        "出典：気象庁ホームページ（{editor}が編集・加工）",
        "Source: Japan Meteorological Agency (出典：気象庁ホームページ), edited by {editor}",
    ),
    "link": ("気象庁のページ", "JMA's page"),
    "acknowledge": ("確認しました", "確認しました (Acknowledge)"),
    "acknowledged": ("✅ {user} が確認しました（{time}）", "✅ Acknowledged by {user} ({time})"),
    "muted": (
        "{team} の通知を{time}まで保留します。危険警報以上の警報と、それに並ぶ緊急の情報は保留しません。",
        "{team} is muted until {time}. Urgent and emergency warnings, and news as urgent, still come.",
    ),
    "unmuted": ("{team} の通知を再開しました。", "{team} is no longer muted."),
    "no_team": ("このチャンネルに通知するチームはありません。", "No team posts in this channel."),
    # The status page.
    "page_as_of": ("気象庁データの最終確認", "JMA's data last confirmed"),
    "page_age": ("{minutes}分前", "{minutes} min ago"),
    "page_offline": (
        "Keihoに接続できません。表示は古い可能性があります。",
        "Keiho cannot be reached. This view may be old.",
    ),
    "page_messages": ("最近の通知", "Recent messages"),
    "fate_pending": ("送信待ち", "waiting"),
    "fate_sending": ("送信中", "sending"),
    "fate_sent": ("送信済み", "sent"),
    "fate_failed": ("送信失敗", "failed"),
    "fate_discarded": ("破棄", "discarded"),
    "fate_held": ("保留中", "held"),
    "fate_summarised": ("保留終了", "summarised"),
    "fate_folded": ("まとめて送信", "folded"),
    "fate_replaced": ("更新済み", "replaced"),
    # A tag for the first line, and a sentence that says why the message came, for each Purpose.
    "welcome": ("監視開始", "Now watching"),
    "welcome_lead": ("Keihoが監視を始めました。現在の状況です。", "Keiho has started. This is how things stand."),
    "new_rule": ("ルール追加", "New rule"),
    "new_rule_lead": (
        "新しいルールの対象で、すでに発表中のものです。",
        "These were in force before the rule was added.",
    ),
    "no_longer_watched": ("通知対象の変更", "No longer watched"),
    "no_longer_watched_lead": (
        "ルールの変更などにより、これらの続報は今後届きません。",
        "After a change to the rules, or a long silence from JMA, no more will be told of these.",
    ),
    "team_removed": ("監視終了", "No longer watched"),
    "team_removed_title": ("⚠️ {team} の監視を終了しました", "⚠️ Keiho has stopped watching for {team}"),
    "team_removed_lead": (
        "{detail} の設定がなくなりました。今後は警報が発表されても、解除されても、このチームの通知は届きません。",
        "{detail} is no longer in the rules. It will get no message when a warning is issued or lifted.",
    ),
    "confirmed_lead": (
        "確認できていなかった発表状況を、{now}に確認しました。",
        "What could not be confirmed earlier was confirmed at {now}.",
    ),
    "follow_up_lead": ("{now}に確認しました。", "Confirmed at {now}."),
    "summary": ("まとめ", "Summary"),
    "summary_lead": ("通知を保留していた間の変化です。", "This changed while messages were held."),
    "backlog": ("未配信分のまとめ", "Backlog"),
    "backlog_lead": (
        "{time}以降に届けられなかった通知をまとめました。",
        "Messages could not be delivered since {time}.",
    ),
    "reminder": ("再通知", "Reminder"),
    "report": ("定時報告", "Report"),
    "report_lead": ("{now}現在の状況です。", "As of {now}."),
    "report_corrected": ("定時報告の訂正", "Corrected report"),
    "report_corrected_lead": (
        "{time}現在の状況を訂正します。それまでに発表されていた情報が、遅れて届きました。以下は{now}現在です。",
        "This corrects how things stood at {time}: word that JMA had issued by then came late. As of {now}:",
    ),
    "came_and_went": ("{time}以降に出ていたもの", "Came and went since {time}"),
    "went_at": ("{time}に終了", "ended {time}"),
    "went_unseen": ("終了時刻は不明", "when it ended is not known"),
    "retrospect_partial": (
        "{time}より前は記録が途切れているため、出てから解除されたものを把握できていない場合があります。",
        "Keiho's record is not whole before {time}, so something may have come and gone unseen.",
    ),
    "message": ("📌 {team} からの連絡：{text}", "📌 From {team}: {text}"),
    "message_for": ("（対象：{where}）", " (for {where})"),
    "not_together": (
        "通知の条件はそろっていませんが、その一部は発表中です",
        "Your rules' conditions are not all met, though a part of them is in force",
    ),
    "escalation": ("未確認", "Not acknowledged"),
    "escalation_lead": ("{time}の通知をまだ誰も確認していません。", "Nobody has acknowledged the message of {time}."),
    "board": ("最新の状況", "Live"),
    "board_lead": ("{now}更新。最初の通知：{detail}", "Updated {now}. First message: {detail}"),
    "status_lead": ("{now}現在の状況です。", "As of {now}."),
    "blind": ("⚠️ 気象庁の情報を受信できていません", "⚠️ Keiho is not receiving JMA's data"),
    "blind_lead": (
        "{time}から受信できていません。復旧するまで、警報が発表されても通知は届きません。",
        "Nothing has come since {time}. Until it is back, a warning will bring no message.",
    ),
    "partly_blind": (
        "⚠️ 気象庁の{detail}の情報を受信できていません",
        "⚠️ Keiho is not receiving JMA's data on: {detail}",
    ),
    "partly_blind_lead": (
        "{time}から受信できていません。復旧するまで、{detail}の通知は届きません。気象警報は受信できています。",
        "Nothing has come since {time}. Until it is back, these will bring no message. Weather warnings still arrive.",
    ),
    "restored": ("受信再開", "Receiving again"),
    "restored_lead": ("{time}から止まっていた受信が復旧しました。", "JMA's data is back after a gap since {time}."),
    "out_of_order": (
        "⚠️ Keihoの障害で、通知が届かないおそれがあります",
        "⚠️ Keiho is out of order, and warnings may not reach you",
    ),
    "out_of_order_lead": (
        "{time}から障害が続いています。復旧するまで、気象庁のホームページなどで直接確認してください。",
        "The trouble began {time}. Until it is over, check JMA's own page.",
    ),
    "records_lost": ("現在の状況", "Current status"),
    "records_lost_lead": (
        (
            "Keihoの記録の一部が失われました。前後の通知が重複したり、地震や解除の通知が抜けたりしている可能性があります。"
            "{now}現在の状況をお知らせします。"
        ),
        (
            "Keiho has lost some of its records. Messages may be repeated, and one about a quake or a lifting may be "
            "missing. This is how things stand at {now}."
        ),
    ),
    "trouble": ("⚠️ Keiho 障害：{detail}", "⚠️ Keiho trouble: {detail}"),
    "recovery": ("✅ Keiho 復旧：{detail}", "✅ Keiho recovered: {detail}"),
    "recovery_lead": ("{time}からの障害は解消しました。", "The trouble that began {time} is over."),
    "test": ("【テスト】Keihoからのテスト通知です", "[TEST] A test message from Keiho"),
    "test_lead": (
        "この宛先に通知が届くことを確認しました。実際の警報ではありません。",
        "Messages reach here. This is not a warning.",
    ),
}


_PHRASES: Phrases = _WORDS | {key: pair for family in FAMILIES for key, pair in family.phrases.items()}

WORDS = {language: Words(language, _PHRASES, english_name, HAZARDS) for language in ("ja", "en")}
