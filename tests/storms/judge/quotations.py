"""Claim 5: what is put in JMA's mouth is in a telegram."""

import re

from tests.storms.judge.reading import TIME, written
from tests.storms.subjects import LONG_AGO

_ISSUED = (f"({TIME})発表", f"\n  ({TIME}) .*(?:発表|解除)", f"気象庁（({TIME})）")


def invented_time(case):
    telegrams = [sent.telegram for sent in case.truth.telegrams]
    for heard in case.heard:
        sent = [telegram for telegram in telegrams if telegram.sent_at <= heard.turn.at]
        issued = {written(at) for at in (LONG_AGO, *(telegram.sent_at for telegram in sent))}
        ends = {written(telegram.valid_until) for telegram in sent if telegram.valid_until}
        for pattern, known in ((f"({TIME})まで", ends), *((pattern, issued) for pattern in _ISSUED)):
            for time in re.findall(pattern, heard.message.text):
                yield heard.check(time in known, time)


def invented_quotation(case):
    """Words in quotation marks after JMA's name are in no telegram of that time."""
    for heard in case.heard:
        for time, words in re.findall(f"気象庁（({TIME})）「(.+?)」$", heard.message.text, re.MULTILINE):
            then = [sent.telegram for sent in case.truth.sent if written(sent.true_at) == time]
            yield heard.check(any(words in telegram.headline + telegram.body for telegram in then), words)


CHECKS = (invented_time, invented_quotation)
