"""The address of a PostgreSQL database, which may hold a password that must never be shown."""

from __future__ import annotations

import re
from dataclasses import dataclass

_ADDRESS = re.compile(
    r"^\s*((jdbc:)?postgres(ql)?(\+\w+)?://"
    r"|(PG:)?(\w+\s*=.*\s)?(service|dbname|host|hostaddr|user|port|password)\s*=)",
    re.I,
)
_SECRET = r"(?:(?:ssl)?password|oauth_client_secret|scram_(?:client|server)_key)"
# A value ends at an ampersand in a URL's query, and at a blank that is not escaped elsewhere.
_AS_KEY = re.compile(
    rf"(?:&|(?<=\?)){_SECRET}=[^&]*|\s*\b{_SECRET}\s*=\s*(?:'(?:\\.|[^'\\])*'|(?:\\.|\S)*)", re.I
)
_IN_URL = re.compile(r"(postgres[\w+]*://[^:/]*):.*@", re.I | re.S)


def is_connection(text: str) -> bool:
    """Tell a URL or a libpq string, such as ``service=inventory``, from the name of a file."""
    return bool(_ADDRESS.search(text))


def without_password(text: str) -> str:
    """Remove any password from a text that may quote an address."""
    return _IN_URL.sub(r"\1@", _AS_KEY.sub("", text))


@dataclass(frozen=True, repr=False)
class Connection:
    """Only ``address`` has the password; every way of printing it leaves it out."""

    address: str

    def __repr__(self) -> str:
        return without_password(self.address).strip()
