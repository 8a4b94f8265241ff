"""The journal, and what writes to it and reads from it."""
