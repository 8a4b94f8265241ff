"""The simulated instruments under ``jiban sim``."""

import click

COMMANDS: list[click.Command] = []
