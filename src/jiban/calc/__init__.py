"""Pure calculation, a module a method. ``verdict.assess`` ties them together."""
