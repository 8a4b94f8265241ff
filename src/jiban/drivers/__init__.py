"""Bytes to readings. Decoders do no I/O; only ``transport`` opens ports."""
