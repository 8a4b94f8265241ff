"""Finding out what is on a port, without changing it."""
