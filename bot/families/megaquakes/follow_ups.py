"""JMA's newest word on a Nankai Trough call.

A follow-up does not name the call that it follows, and its words are the same in every town. So it is kept once, as a
chart of no one place, where the call finds it however long ago it was told.
"""

import re
from datetime import datetime

from bot.model.charts import EVERYWHERE, Chart, Charts, Period, Row, Table
from bot.model.reports import Source

_TYPE = "nankai follow-up"
_CALL_IS_OVER = re.compile("呼びかけ」?[をは]終了し(ました|ています)")


def ends_the_call(headline: str) -> bool:
    return bool(_CALL_IS_OVER.search(headline))


def as_chart(source: Source, headline: str) -> Chart:
    row = Row("見出し文", None, "", "", (headline,))
    table = Table((Period(source.issued_at, source.issued_at),), (row,))
    return Chart(_TYPE, EVERYWHERE, "", source.sent_at, source.issued_at, (table,))


def newest_after(call: Source, charts: Charts) -> tuple[datetime, str] | None:
    """Return its time and headline. One that JMA has withdrawn has an empty headline."""
    chart = charts(_TYPE, EVERYWHERE)
    if chart is None or chart.issued_at < call.issued_at:
        return None
    return chart.issued_at, chart.tables[0].rows[0].values[0]
