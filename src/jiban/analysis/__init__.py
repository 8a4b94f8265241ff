"""Ground response, the port method and grid walls. Nothing here opens a file."""
