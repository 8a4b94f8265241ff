"""JSON for thousands of soundings: laid out as by ``options.json_text``, in a third of its time."""

from contextlib import suppress

import msgspec

from jiban.cli.options import json_text


def quick_json_text(value: object) -> str:
    # msgspec refuses a numpy number, and a file's name that is not valid text.
    with suppress(TypeError, UnicodeEncodeError):
        spaced = msgspec.json.format(msgspec.json.encode(value), indent=0)
        escaped = spaced.decode().encode("ascii", "backslashreplace").decode()
        # Python's \uXXXX is JSON's too. Its escapes for characters below and above that range are not.
        if "\\x" not in escaped and "\\U" not in escaped:
            return escaped
    return json_text(value)
