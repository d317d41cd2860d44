"""Keiho's own words, in Japanese and English. None of them is advice: that is JMA's and the municipality's to give."""

from datetime import date, datetime

from bot.jma.kinds import Hazard, Kind, Severity
from bot.model.clock import JST

# JMA's colours, as a mark for plain text, and as a background with its readable foreground.
MARKS = {0: "⬜", 2: "🟨", 3: "🟥", 4: "🟪", 5: "⬛"}
COLOURS = {
    0: ("#eceff1", "#1a1a1a"),
    2: ("#f2e700", "#1a1a1a"),
    3: ("#e02200", "#ffffff"),
    4: ("#aa00aa", "#ffffff"),
    5: ("#0c000c", "#ffffff"),
}

_WORDS = {
    "issued": ("{kind} 発表", "{kind} issued"),
    "raised": ("{kind} 発表", "{kind} issued"),
    "lowered": ("{kind}に切り替え", "Lowered to {kind}"),
    "lifted": ("{kind} 解除", "{kind} lifted"),
    "continued": ("{kind} 継続", "{kind} continues"),
    "in_force": ("{kind} 発表中", "{kind} in force"),
    "expired": ("{kind} 有効期間終了", "{kind} expired"),
    "cancelled": ("{kind} 取消", "{kind} cancelled"),
    "left_out": ("{kind} 対象地域から除外", "{kind} no longer covers"),
    "extended": ("{kind} 延長", "{kind} extended"),
    "shortened": ("{kind} 有効期間の変更", "{kind} ends earlier"),
    "unwatched": ("{kind} 通知対象から除外（解除ではありません）", "{kind} no longer followed, which is not a lifting"),
    "passed_lifted": ("{was}が出ていました（解除済み）", "{was} came and has been lifted"),
    "passed_lowered": ("{was}が出ていました（{kind}に切り替え済み）", "{was} came and has been lowered to {kind}"),
    "passed_cancelled": ("{was}が出ていました（取消済み）", "{was} came and has been cancelled"),
    "passed": ("{was}が出ていました", "{was} was issued earlier"),
    "outlook": ("{hazard}の警報級の可能性 {days}", "Probability of {hazard} warnings [警報級の可能性] {days}"),
    "overflowing": ("【氾濫発生】", " [flooding has begun, 氾濫発生]"),
    "outlook_gone": ("{hazard}の警報級の可能性 ［高］［中］の予想なし", "{hazard}: warnings no longer expected"),
    "raised_from": ("{kind}から引き上げ", "raised from {kind}"),
    "lowered_from": ("{kind}から引き下げ", "was {kind}"),
    "special_ended": (
        "特別警報のみの解除です。警報・注意報は続いている場合があります",
        "only the emergency warning has ended; warnings and advisories may remain",
    ),
    "withdrawn": ("発表そのものの取り消しで、解除ではありません", "withdrawn by JMA, which is not a lifting"),
    "sighted": ("【目撃情報あり】", " [sighting reported, 目撃情報あり]"),
    "sighted_in": ("目撃のあった地域", "In the region of the sighting"),
    "valid_until": ("{time}まで有効", "Valid until {time}"),
    "river": ("河川", "River"),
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
    "also_in_force": ("ほかに発表中", "Also in force"),
    "remains": ("（{where}の{kind}は発表中）", " ({kind} is in force in {where})"),
    "remains_here": ("（{kind}は発表中）", " ({kind} is in force)"),
    "checking": ("（ほかの警報等は確認中）", " (other warnings not yet confirmed)"),
    "all_clear_later": (
        "ほかに警報等が出ていないか、まだ確認できていません。確認できしだいお知らせします。",
        "Whether anything else is in force is not yet confirmed. Keiho will say when it is.",
    ),
    "for_team": ("{team}：{text}", "{team}: {text}"),
    "nothing": ("通知対象の警報等は発表されていません", "Nothing that you watch is in force"),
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
    "timeline": ("今後の推移", "Timeline"),
    "every_3h": ("3時間ごと", "every 3 hours"),
    "peak": ("ピーク", "peak"),
    "until": ("{grade}の見込みは{time}頃まで", "{grade} expected until about {time}"),
    "until_beyond": ("{grade}の見込みは{time}以降も続く可能性", "{grade} expected until {time} or later"),
    "grade2": ("注意報級", "Advisory level"),
    "grade3": ("警報級", "Warning level"),
    "grade4": ("危険警報級", "Urgent warning level"),
    "grade5": ("特別警報級", "Emergency level"),
    "cell2": ("注", "Adv"),
    "cell3": ("警", "Wrn"),
    "cell4": ("危", "Urg"),
    "cell5": ("特", "Emg"),
    "legend": (
        "注：注意報級　警：警報級　危：危険警報級　特：特別警報級",
        "Adv: advisory, Wrn: warning, Urg: urgent warning, Emg: emergency warning",
    ),
    "outlook_title": ("警報級の可能性", "Probability of warnings (警報級の可能性)"),
    "高": ("高", "High"),
    "中": ("中", "Mid"),
    "acknowledge": ("確認しました", "確認しました (Acknowledge)"),
    "acknowledged": ("✅ {user} が確認しました（{time}）", "✅ Acknowledged by {user} ({time})"),
    "muted": (
        "{team} の通知を{time}まで保留します。危険警報以上と竜巻の目撃情報は保留しません。",
        "{team} is muted until {time}. Urgent and emergency warnings and tornado sightings still come.",
    ),
    "unmuted": ("{team} の通知を再開しました。", "{team} is no longer muted."),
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
    "restored": ("受信再開", "Receiving again"),
    "restored_lead": ("{time}から止まっていた受信が復旧しました。", "JMA's data is back after a gap since {time}."),
    "trouble": ("⚠️ Keiho 障害：{detail}", "⚠️ Keiho trouble: {detail}"),
    "recovery": ("✅ Keiho 復旧：{detail}", "✅ Keiho recovered: {detail}"),
    "recovery_lead": ("{time}からの障害は解消しました。", "The trouble that began {time} is over."),
    "test": ("【テスト】Keihoからのテスト通知です", "[TEST] A test message from Keiho"),
    "test_lead": (
        "この宛先に通知が届くことを確認しました。実際の警報ではありません。",
        "Messages reach here. This is not a warning.",
    ),
}


class Words(dict[str, str]):
    """The catalogue in one language, and that language's way with times and names."""

    def __init__(self, language: str) -> None:
        self.english = language == "en"
        super().__init__({key: pair[self.english] for key, pair in _WORDS.items()})

    def say(self, key: str, **values: object) -> str:
        return self[key].format(**values)

    def listing(self, items: list[str]) -> str:
        return self["comma"].join(items)

    def time(self, moment: datetime) -> str:
        at = moment.astimezone(JST)
        if self.english:
            return f"{at.day} {_MONTHS[at.month - 1]} {at:%H:%M} JST"
        return f"{at.month}月{at.day}日 {at:%H:%M}"

    def hour(self, moment: datetime) -> str:
        at = moment.astimezone(JST)
        return f"{_DAYS[at.weekday()]} {at:%H:%M}" if self.english else f"{at.day}日{at.hour}時"

    def day(self, day: date) -> str:
        return (
            f"{_DAYS[day.weekday()]} {day.day}" if self.english else f"{day.day}日({'月火水木金土日'[day.weekday()]})"
        )

    def kind(self, kind: Kind) -> str:
        return f"{kind.english} [{kind.name}]" if self.english else kind.name

    def hazard(self, hazard: Hazard) -> str:
        return hazard.english if self.english else hazard.japanese[0]

    def severity(self, severity: Severity) -> str:
        return severity.english if self.english else severity.japanese


# Not strftime's, which follow the machine's locale.
_MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
_DAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")

WORDS = {language: Words(language) for language in ("ja", "en")}
