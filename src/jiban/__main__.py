"""``python -m jiban``."""

from jiban.cli import main

main()
