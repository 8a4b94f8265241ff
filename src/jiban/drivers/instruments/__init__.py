"""Level sensors, balances and GNSS receivers, a file a device. ``measure`` takes a reading from one."""
