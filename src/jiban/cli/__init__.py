"""The ``jiban`` command. Each subcommand is the ``command`` of the module of its name."""

import codecs
import io
import locale
import os
import sys
from collections.abc import Sequence
from typing import NoReturn

import click

from jiban.errors import JibanError
from jiban.i18n import LANGUAGES, printable, set_language, t

_EXIT_INTERRUPTED = 130


def main(argv: Sequence[str] | None = None) -> NoReturn:
    args = list(sys.argv[1:] if argv is None else argv)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # CP932 cannot show every character of a name.
            stream.reconfigure(encoding=_encoding_for(stream), errors="replace")
    set_language(_language_in(args))
    # Imported late, because help texts are translated when their module loads.
    from jiban.cli.root import command, usage_line

    try:
        # Given a list, click leaves it as it is. Paths alone are expanded, by their own type.
        sys.exit(command.main(args, prog_name="jiban", standalone_mode=False) or 0)
    except JibanError as error:
        _fail(str(error), error.exit_code)
    except click.UsageError as error:
        _fail(usage_line(error), error.exit_code)
    except click.Abort:
        _fail(t("cli.interrupted"), _EXIT_INTERRUPTED)


def _encoding_for(stream: io.TextIOWrapper) -> str:
    """Python writes UTF-8 to pipes and files, but a Japanese Windows reads them as CP932."""
    if stream.isatty() or os.environ.get("PYTHONIOENCODING") or os.environ.get("PYTHONUTF8"):
        return stream.encoding
    local = codecs.lookup(locale.getencoding()).name
    return stream.encoding if local == "ascii" else local


def _language_in(args: list[str]) -> str | None:
    for word, following in zip(args, [*args[1:], ""], strict=False):
        name, equals, value = word.partition("=")
        if name == "--lang" and (code := value if equals else following) in LANGUAGES:
            return code
    return None


def _fail(line: str, exit_code: int) -> NoReturn:
    click.echo(f"jiban: {printable(line)}", err=True)
    sys.exit(exit_code)
