import pytest

from gridder.machine.connection import Connection, is_connection


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("sslmode=require host=db password=secret", True),
        ("hostaddr=127.0.0.1", True),
        ("postgresql://ana@db/plants", True),
        ("postgresql+psycopg://ana:secret@db/plants", True),
        ("PG:dbname=plants password=secret", True),
        ("year=2018/plants.gpkg", False),
        ("old host=2.gpkg", False),
    ],
)
def test_an_address_is_told_from_a_file_whichever_key_comes_first(text, expected):
    assert is_connection(text) is expected


@pytest.mark.parametrize(
    ("address", "shown"),
    [
        ("host=db password=one&two user=ana", "host=db user=ana"),
        (r"host=db password=one\ two user=ana", "host=db user=ana"),
        (r"host=db password = 'one\' two' sslpassword=three", "host=db"),
        ("host=db oauth_client_secret=one", "host=db"),
        ("postgresql://ana:one two@db:5432/plants", "postgresql://ana@db:5432/plants"),
        ("postgresql://db:5432/plants?user=ana&password=one@two", "postgresql://db:5432/plants?user=ana"),
        ("postgresql://ana@db:5432/plants", "postgresql://ana@db:5432/plants"),
    ],
)  # fmt: skip
def test_no_part_of_a_password_is_shown(address, shown):
    assert str(Connection(address)) == shown
