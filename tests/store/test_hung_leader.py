"""A leader that is alive but says nothing."""

from contextlib import ExitStack, closing

import pytest

from bot.store import database, tables
from bot.store.database import Database
from bot.store.errors import StoreError
from tests.support.servers import eventually


@pytest.fixture
def instances(postgres_url, monkeypatch):
    monkeypatch.setattr(database, "_SILENCE_MS", 500)
    url = postgres_url.replace("://", "+psycopg://")
    with closing(Database(url)) as first, closing(Database(url)) as second:
        with first.visit():  # Migrating could take longer than the silence allowed here.
            pass
        yield first, second


@pytest.mark.parametrize("mid_transaction", [False, True])
def test_it_is_replaced_and_can_no_longer_write(instances, mid_transaction):
    first, second = instances
    assert first.lead()
    with ExitStack() as hung:
        if mid_transaction:
            hung.enter_context(pytest.raises(StoreError))  # on its commit
            hung.enter_context(first.transaction()).execute(tables.mutes.delete())
        eventually(second.lead)
    with pytest.raises(StoreError), first.transaction() as connection:
        connection.execute(tables.mutes.delete())
