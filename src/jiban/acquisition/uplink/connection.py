"""One connection to a broker, for the laptop and the office alike.

Each connection has a selector loop of its own: aiomqtt cannot use Windows' default loop, and whatever a
failed connection leaves registered goes away with its loop.
"""

import asyncio
import logging
import secrets
import socket
import ssl
import threading
from collections.abc import Callable, Coroutine
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from typing import Any, NamedTuple

import aiomqtt
from paho.mqtt.client import MQTTMessage, WebsocketConnectionError

from jiban.acquisition.uplink.access_refusals import explained
from jiban.acquisition.uplink.broker_certificate import CertificateWatch
from jiban.acquisition.uplink.failures import TICK_S, LinkError, RefusedError
from jiban.acquisition.uplink.settings import BrokerSettings
from jiban.errors import JibanError

_TIMEOUT_S = 10
_GREETING_5_TIMEOUT_S = 3
"""amqtt misreads an MQTT 5 greeting that has a password, and waits for the rest of it."""
_FALL_BACK_AFTER_S = 7
"""A firewall may accept a connection and pass nothing on, and paho would wait a minute for the handshake."""
_KEEPALIVE_S = 60
_DEAD_AFTER_S = 15.0
"""A laptop that leaves a network is not told so, and the keep-alive would take two minutes to notice."""
_MOST_QUEUED = 2000
_UNSUPPORTED_VERSION, _BAD_PASSWORD, _NOT_AUTHORIZED, _FIRST_FAILURE = 0x84, 0x86, 0x87, 0x80
_CERTIFICATE_DATES = {9: "uplink.certificate_early", 10: "uplink.certificate_expired"}
"""By OpenSSL's code of verification."""

_log = logging.getLogger(__name__)
# Without a handler, a library's warning would be printed over the operator's screen.
_log.addHandler(logging.NullHandler())
_log.propagate = False


class _NotUnderstoodError(LinkError):
    """The other end ignored our greeting, hung up on it, or said that it speaks another version."""


class Received(NamedTuple):
    topic: str
    payload: bytes


class Link:
    """aiomqtt's client, made to report what it passes over: why a connection or a publish failed."""

    def __init__(self, settings: BrokerSettings, username: str, version: aiomqtt.ProtocolVersion) -> None:
        password = settings.password()
        self._settings = settings
        self._username = settings.username or username
        self._has_password = password is not None
        self._loop = asyncio.get_running_loop()
        self._failure: JibanError | None = None
        self._greeted = False
        self._topic = ""
        self.unacknowledged = 0
        self._waiting_since = 0.0
        self._inbox: list[Received] = []
        self._wake = asyncio.Event()
        self._tasks: list[asyncio.Task[None]] = []
        tls_context = settings.tls_context()
        # A public authority's certificates are short-lived, and renewed late on purpose.
        self.certificate = CertificateWatch(tls_context if settings.ca else None)
        self._mqtt = aiomqtt.Client(
            *settings.address,
            username=self._username if password or settings.username else None,
            password=password,
            # Random, so that neither a clone nor a second process pushes this connection out.
            identifier=f"jiban{secrets.token_hex(8)}",
            protocol=version,
            transport="websockets" if settings.websocket_path else "tcp",
            websocket_path=settings.websocket_path,
            tls_context=tls_context,
            timeout=_TIMEOUT_S if version == aiomqtt.ProtocolVersion.V311 else _GREETING_5_TIMEOUT_S,
            keepalive=_KEEPALIVE_S,
            socket_options=[(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)],
            logger=_log,
        )
        # The one private name of aiomqtt that is used. Everything on it is paho's public interface.
        self.paho = self._mqtt._client
        self._finish_connecting: Any = self.paho.on_connect
        self.paho.on_connect = self._on_connect
        self.paho.on_log = self._on_log
        self.paho.on_disconnect = lambda *_: self._on_lost()
        self.paho.on_message = self._on_message
        self.paho.on_publish = self._on_publish
        self.paho.on_socket_register_write = self._on_something_to_write

    async def open(self, subscription: str) -> None:
        greeting = self._loop.create_task(self._greet(subscription + self._settings.topic_suffix))
        greeting.add_done_callback(lambda _: self._wake.set())
        self._tasks = [greeting, self._loop.create_task(self._notice_faults())]
        while not (greeting.done() or self._failure):
            self._wake.clear()
            await self._wake.wait()
        if self._failure:
            raise self._failure
        greeting.result()

    async def _greet(self, subscription: str) -> None:
        url = self._settings.url
        try:
            async with asyncio.timeout(_FALL_BACK_AFTER_S if self._settings.fallback_url else None):
                await self._mqtt.__aenter__()
        except TimeoutError:
            raise LinkError("uplink.unreachable", url=url) from None
        except aiomqtt.MqttError as error:
            if self.paho.socket():
                raise _NotUnderstoodError("uplink.no_answer", url=url) from None
            raise self._unreached(error.__context__) from None
        try:
            granted = await self._mqtt.subscribe(subscription, qos=1, timeout=_TIMEOUT_S)
        except aiomqtt.MqttError:
            raise LinkError("uplink.lost", url=url) from None
        if any(getattr(code, "value", 0) >= _FIRST_FAILURE for code in granted):
            raise RefusedError("uplink.denied", user=self._username, topic=subscription)

    async def _notice_faults(self) -> None:
        """aiomqtt catches what paho raises on bytes that are not MQTT, and tells only whoever iterates."""
        with suppress(aiomqtt.MqttError):
            await anext(self._mqtt.messages)
        self._on_lost()

    def send(self, topic: str, data: bytes) -> None:
        """Publish at QoS 1, without waiting for the broker: its acknowledgement proves nothing."""
        self._topic = topic + self._settings.topic_suffix
        if not self.unacknowledged:
            self._waiting_since = self._loop.time()
        self.unacknowledged += 1
        self.paho.publish(self._topic, data, qos=1)

    async def receive(self, timeout_s: float) -> list[Received]:
        """All that has come, waiting up to ``timeout_s`` for the first. Raises once the link is down."""
        if not self._inbox and not self._failure:
            self._wake.clear()
            timer = self._loop.call_later(timeout_s, self._wake.set)
            await self._wake.wait()
            timer.cancel()
        messages, self._inbox = self._inbox, []
        if not messages and self.unacknowledged and self._loop.time() > self._waiting_since + _DEAD_AFTER_S:
            self._on_lost()
        if self._failure and not messages:
            raise self._failure
        return messages

    def close(self) -> None:
        """Says goodbye if that can be done at once. Nothing depends on its arriving."""
        for task in self._tasks:
            task.cancel()
        if connection := self.paho.socket():
            with suppress(OSError, ValueError):
                self.paho.disconnect()
                self.paho.loop_write()
            self.paho.on_socket_close = self.paho.on_socket_unregister_write = None
            if connection.fileno() >= 0:
                self._loop.remove_reader(connection.fileno())
                self._loop.remove_writer(connection.fileno())
                connection.close()

    def _declined(self, code: int, reason: str) -> JibanError:
        url = self._settings.url
        if code == _UNSUPPORTED_VERSION:
            return _NotUnderstoodError("uplink.hung_up", url=url)
        if code in (_BAD_PASSWORD, _NOT_AUTHORIZED):
            key = "uplink.wrong_password" if self._has_password else "uplink.needs_password"
            return RefusedError(key, url=url, user=self._username)
        return LinkError("uplink.declined", url=url, detail=reason)

    def _unreached(self, cause: BaseException | None) -> JibanError:
        url = self._settings.url
        if isinstance(cause, ssl.SSLCertVerificationError):
            if cause.verify_code in _CERTIFICATE_DATES:
                return RefusedError(_CERTIFICATE_DATES[cause.verify_code], url=url)
            return RefusedError("uplink.bad_certificate", url=url, detail=cause.verify_message)
        if isinstance(cause, ssl.SSLError | ConnectionResetError | ConnectionAbortedError):
            return self._certificate_refusal(str(cause)) or LinkError("uplink.no_tls", url=url)
        if isinstance(cause, WebsocketConnectionError):
            return LinkError("uplink.no_websocket", url=url)
        if isinstance(cause, socket.gaierror):
            return LinkError("uplink.unknown_host", url=url)
        return LinkError("uplink.unreachable", url=url)

    def _certificate_refusal(self, error: str) -> JibanError | None:
        alerts = ("CERTIFICATE", "UNKNOWN_CA", "HANDSHAKE_FAILURE", "DECRYPT_ERROR")
        if "_ALERT_" in error and any(alert in error for alert in alerts):
            return RefusedError("uplink.client_certificate", url=self._settings.url)
        return None

    def _fail(self, failure: JibanError) -> None:
        self._failure = self._failure or failure
        self._wake.set()

    def _on_connect(self, client: Any, data: Any, flags: Any, reason_code: Any, properties: Any) -> None:
        if reason_code.is_failure:
            self._fail(self._declined(reason_code.value, str(reason_code)))
        else:
            self._greeted = True
            self._finish_connecting(client, data, flags, reason_code, properties)

    def _on_log(self, _client: object, _data: object, level: int, line: str) -> None:
        # TLS 1.3 refuses a client's certificate after the handshake, and paho only logs that.
        if line.startswith("failed to") and (refusal := self._certificate_refusal(line)):
            self._failure = refusal

    def _on_lost(self) -> None:
        if self._greeted:
            self._fail(LinkError("uplink.lost", url=self._settings.url))
        else:
            self._fail(_NotUnderstoodError("uplink.hung_up", url=self._settings.url))

    def _on_something_to_write(self, _client: object, _data: object, connection: Any) -> None:
        """In place of aiomqtt's, which may watch a socket that has been closed meanwhile.

        Windows' select() fails on such a socket.
        """

        def write() -> None:
            try:
                self.paho.loop_write()
            except OSError, ValueError:
                self._on_lost()

        def watch() -> None:
            if connection.fileno() >= 0:
                self._loop.add_writer(connection.fileno(), write)

        # The greeting is queued by the thread that connects.
        self._loop.call_soon_threadsafe(watch)

    def _on_message(self, _client: object, _data: object, message: MQTTMessage) -> None:
        # A retained message is an old one that the broker replays to each new subscriber.
        # What is dropped from a full inbox gets no receipt, and is sent again.
        if not message.retain and len(self._inbox) < _MOST_QUEUED:
            topic = message.topic.removesuffix(self._settings.topic_suffix)
            self._inbox.append(Received(topic, bytes(message.payload)))
            self._wake.set()

    def _on_publish(self, client: Any, userdata: Any, mid: int, reason_code: Any, properties: Any) -> None:
        self.unacknowledged -= 1
        self._waiting_since = self._loop.time()
        if reason_code.value == _NOT_AUTHORIZED:
            self._fail(RefusedError("uplink.denied", user=self._username, topic=self._topic))


class _Daemons(ThreadPoolExecutor):
    """Connecting blocks a thread. As a daemon it cannot hold up the program's exit on a dead network."""

    def submit(self, call: Callable[..., Any], /, *arguments: Any, **named: Any) -> Future[Any]:
        future: Future[Any] = Future()
        future.set_running_or_notify_cancel()

        def work() -> None:
            try:
                future.set_result(call(*arguments, **named))
            except Exception as error:
                future.set_exception(error)

        threading.Thread(target=work, name="jiban-connect", daemon=True).start()
        return future


NewLink = Callable[[BrokerSettings, str, aiomqtt.ProtocolVersion], Link]
_Talk = Callable[[Link], Coroutine[Any, Any, None]]


def converse(
    settings: BrokerSettings,
    username: str,
    subscription: str,
    talk: _Talk,
    stopping: Callable[[], bool],
    new_link: NewLink = Link,
) -> None:
    """Connect, subscribe, and run ``talk`` until it returns or ``stopping``, which is polled, is true."""
    reached = False

    async def noted(link: Link) -> None:
        nonlocal reached
        reached = True
        await talk(link)

    unreached: list[JibanError] = []
    for route in settings.routes():
        try:
            return _converse_by(route, username, subscription, noted, stopping, new_link)
        except JibanError as error:
            # A hotel's sign-in page answers for any address on port 443, which says nothing of the office.
            is_stranger = bool(unreached) and error.message.key == "uplink.bad_certificate"
            if reached or not (isinstance(error, LinkError) or is_stranger):
                raise explained(error, settings, username) from None
            unreached.append(error)
    raise unreached[0]


def _converse_by(
    settings: BrokerSettings,
    username: str,
    subscription: str,
    talk: _Talk,
    stopping: Callable[[], bool],
    new_link: NewLink,
) -> None:
    async def connected(version: aiomqtt.ProtocolVersion) -> None:
        link = new_link(settings, username, version)
        try:
            await link.open(subscription)
            await talk(link)
        finally:
            link.close()

    async def watched(version: aiomqtt.ProtocolVersion) -> None:
        loop = asyncio.get_running_loop()
        loop.set_default_executor(_Daemons())
        loop.set_exception_handler(lambda _, context: _log.debug("%s", context))
        task = asyncio.create_task(connected(version))
        while not task.done() and not stopping():
            await asyncio.wait([task], timeout=TICK_S)
        if task.done():
            task.result()

    # Only MQTT 5 tells of a denied publish, but some brokers speak only 3.1.1.
    for version in (aiomqtt.ProtocolVersion.V5, aiomqtt.ProtocolVersion.V311):
        try:
            with asyncio.Runner(loop_factory=asyncio.SelectorEventLoop) as runner:
                runner.run(watched(version))
            return
        except _NotUnderstoodError:
            if version == aiomqtt.ProtocolVersion.V311:
                raise
        except OSError as error:
            # Windows' select() fails on a socket that was closed while registered.
            raise LinkError("uplink.lost", url=settings.url) from error
