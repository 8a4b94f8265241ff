"""pyserial's client for serial servers, changed so that it gives every byte that the server sent.

As it comes, it purges what arrives while it opens, and what it has queued when the server hangs up.
"""

import queue
import threading

import serial
import serial.rfc2217


class KeepingClient(serial.rfc2217.Serial):
    _read_buffer: queue.Queue[bytes | None]
    """pyserial's own: a byte an item, and None when the connection has ended."""
    _thread: threading.Thread | None
    _has_ended = False

    def open(self) -> None:
        try:
            super().open()
        except OSError:
            # A server may send and hang up before all the settings are agreed.
            if not (self._speaks_the_protocol() and any(self._read_buffer.queue)):
                raise
            self._read_buffer.put(None)

    def _speaks_the_protocol(self) -> bool:
        options = getattr(self, "_telnet_options", None) or ()
        return any(each.option == serial.rfc2217.COM_PORT_OPTION and each.active for each in options)

    def reset_input_buffer(self) -> None:
        """Nothing is purged."""

    def reset_output_buffer(self) -> None:
        """Nothing is purged."""

    @property
    def in_waiting(self) -> int:
        return self._read_buffer.qsize()

    def read(self, size: int = 1) -> bytes:
        data = b""
        while len(data) < size and not self._has_ended:
            try:
                byte = self._read_buffer.get(block=not data, timeout=self.timeout)
            except queue.Empty:
                self._has_ended = not (self._thread and self._thread.is_alive()) and not self.in_waiting
                break
            self._has_ended = byte is None
            data += byte or b""
        if self._has_ended and not data:
            raise serial.SerialException("the server has hung up")
        return data
