"""The passwords that a store's URI may hold, which are never saved or shown."""

import re
from urllib.parse import quote

# A password runs to the last "@", since people paste one in with "/", "@" or spaces unescaped.
# No user is named like this machine or like an IP address, so a port follows those.
_ADDRESS = r"(?:localhost|\d+(?:\.\d+){3}):\d+/|\["
_AFTER_USER = re.compile(rf"(?P<user>://(?!{_ADDRESS})[^/:\s]*):(?P<password>.*)@")
_LIKE_HOST_AND_PORT = re.compile(rf"\w[\w+]*://(?!{_ADDRESS})[\w-]+(?:\.[\w-]+)+:\d+/.*@")
# Databases also take one in the query, or in an ODBC string there.
_IN_QUERY = re.compile(r"(?i)(?<=[?&;])\w*(?:password|passwd|pwd|token|secret)=[^&;\s]*[&;]?")
_IN_ESCAPED_ODBC = re.compile(r"(?i)(?:password|pwd)%3D.*?(?:%3B|(?=[&\s])|$)")


def without_password(text: str) -> str:
    """A URI, or a message that quotes one, with no password in it."""
    if "://" not in text:
        return text
    text, in_query = _IN_QUERY.subn("", text)
    text = _IN_ESCAPED_ODBC.sub("", _AFTER_USER.sub(r"\g<user>@", text))
    return text.rstrip("?&") if in_query else text


def is_ambiguous(uri: str) -> bool:
    """Whether it has two readings: `https://a.b:12/3@c` is on host a.b, or on c for user a.b."""
    return _LIKE_HOST_AND_PORT.match(uri) is not None


def with_password_escaped(uri: str) -> str:
    """Unescaped, a part of the password would be taken for the host, and shown in errors."""
    return _AFTER_USER.sub(lambda it: f"{it['user']}:{quote(it['password'], safe='%')}@", uri)
