"""A database of its own for each test, on the server that KEIHO_TEST_POSTGRES names."""

import os
from contextlib import contextmanager
from uuid import uuid4

import psycopg

SERVER = os.environ.get("KEIHO_TEST_POSTGRES")


def execute(url, statement):
    with psycopg.connect(url, autocommit=True) as connection:
        connection.execute(statement)


@contextmanager
def fresh_database():
    name = f"keiho_{uuid4().hex}"
    execute(SERVER, f"CREATE DATABASE {name}")
    try:
        yield f"{SERVER.rpartition('/')[0]}/{name}"
    finally:
        execute(SERVER, f"DROP DATABASE {name} WITH (FORCE)")
