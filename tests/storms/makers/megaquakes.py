"""An inquiry into the Nankai Trough, its outcome, and a follow-up."""

from datetime import timedelta

from tests.families.test_megaquakes import nankai
from tests.storms.subjects import MINUTE, START, TOWNS
from tests.storms.truth import Call, News, Sentence

_OUTCOMES = [("190", "調査終了", 3, 0), ("130", "巨大地震注意", 3, 7), ("120", "巨大地震警戒", 4, 14)]
_ACT, _LATER = "呼びかけに応じた防災対応をとってください。", "その後の地震活動は落ち着いています。"


def make(truth, rng):
    at = START + rng.randrange(2, 20) * MINUTE
    inquiry = _announce(truth, nankai("111")(at), "調査中", 3)
    outcome_at = at + rng.choice([8, 20, 40, 200]) * MINUTE
    truth.calls.append(Call("調査中", 3, inquiry, outcome_at))
    truth.overtake("megaquake", outcome_at)
    code, name, level, days = rng.choice(_OUTCOMES)
    outcome = _announce(truth, nankai(code, "2", headline=_ACT if days else "")(outcome_at), name, level)
    if days:
        truth.calls.append(Call(name, level, outcome, outcome_at + timedelta(days=days)))
        follow_up = nankai("210", "3", telegram="VYSE51", headline=_LATER)(outcome_at + 15 * MINUTE)
        truth.sentences.append(Sentence(_ACT, overtaken_by=truth.send(follow_up)))


def _announce(truth, telegram, name, level):
    sent = truth.send(telegram)
    truth.news.append(News(name, "megaquake", level, tuple(TOWNS), [sent], f"（{name}）", worsens=False, event=True))
    return sent
