"""Upload to the office over MQTT. Start at ``sender``; the broker's address is in ``settings``."""
