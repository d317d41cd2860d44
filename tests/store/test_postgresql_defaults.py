"""Databases as a server's defaults make them."""

from uuid import uuid4

import pytest
import sqlalchemy as sa

from bot.store.errors import StoreError
from tests.support.story import rain


@pytest.fixture
def create(postgres_url):
    """Makes a database and a role that is no superuser, and gives their URL."""
    name, url = f"keiho_{uuid4().hex}", sa.make_url(postgres_url)
    admin = sa.create_engine(url.set(drivername="postgresql+psycopg"), isolation_level="AUTOCOMMIT")
    with admin.connect() as connection:

        def make(encoding, *, owned=True):
            connection.exec_driver_sql(f"CREATE ROLE {name} LOGIN")
            options = f"ENCODING '{encoding}' LOCALE 'C' TEMPLATE template0" + f" OWNER {name}" * owned
            connection.exec_driver_sql(f"CREATE DATABASE {name} {options}")
            return url.set(username=name, database=name).render_as_string(hide_password=False)

        yield make
        connection.exec_driver_sql(f"DROP DATABASE IF EXISTS {name} WITH (FORCE)")
        connection.exec_driver_sql(f"DROP ROLE IF EXISTS {name}")
    admin.dispose()


def test_one_made_under_lang_c_works(create, make_world):
    world = make_world(database=create("SQL_ASCII"))
    world.team("総務①")
    world.start().poll(rain(千代田区="03"))
    assert len(world.slack.to("#bosai")) == 1


@pytest.mark.parametrize(
    ("encoding", "owned", "fix"), [("EUC_JP", True, "--encoding UTF8"), ("UTF8", False, "ALTER DATABASE")]
)
def test_one_that_cannot_serve_is_refused_at_the_start_with_its_fix(create, make_world, encoding, owned, fix):
    with pytest.raises(StoreError, match=fix):
        make_world(database=create(encoding, owned=owned)).start()
