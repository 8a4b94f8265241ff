"""Where an office's files lie, and what was chosen when it was set up."""

import ipaddress
import json
import os
from dataclasses import asdict, dataclass
from pathlib import Path

from jiban.acquisition.uplink.private_files import write_private
from jiban.acquisition.uplink.settings import BrokerSettings, file_text, is_loopback
from jiban.errors import InputError

LOOPBACK, EVERY_ADDRESS = "127.0.0.1", "0.0.0.0"


@dataclass(frozen=True)
class Choices:
    address: str = LOOPBACK
    """The name or IP address by which laptops reach the broker."""
    listen: str = ""
    port: int = 8883
    wss_port: int = 0
    """0 for no WebSocket listener."""
    db: str = "office.db"
    backups: str = "backups"
    """Both are absolute, or else within the folder."""

    @property
    def listening_address(self) -> str:
        if self.listen:
            return self.listen
        if ":" in self.address:
            return self.address if is_loopback(self.address) else "::"
        return LOOPBACK if is_loopback(self.address) else EVERY_ADDRESS

    @property
    def is_open(self) -> bool:
        """To other computers, directly or through a tunnel."""
        return not is_loopback(self.address)

    @property
    def local_address(self) -> str:
        """By which the office reaches its broker, whatever has become of the network outside."""
        listening = self.listening_address
        if not ipaddress.ip_address(listening).is_unspecified:
            return listening
        return "::1" if ":" in listening else LOOPBACK

    @property
    def url(self) -> str:
        return _url("mqtts", self.address, self.port)

    @property
    def wss_url(self) -> str:
        return _url("wss", self.address, self.wss_port) if self.wss_port else ""


class OfficeFolder:
    def __init__(self, path: Path) -> None:
        self.path = path.absolute()
        self.choices_file = self.path / "office.json"
        self.log = self.path / "office.log"
        self.boot = self.path / "boot"
        self.broker = self.path / "broker"
        self.ca = self.broker / "ca.pem"
        self.certificate = self.broker / "server.pem"
        self.key = self.broker / "server.key"
        self.configuration = self.broker / "mosquitto.conf"
        self.passwords = self.broker / "passwords"
        self.access_list = self.broker / "acl"
        self.broker_log = self.broker / "mosquitto.log"
        self.ca_key = self.path / "private" / "ca.key"
        self.office_password = self.path / "private" / "office-password.txt"
        self.register = self.path / "private" / "laptops.sqlite"

    @property
    def is_set_up(self) -> bool:
        return os.path.exists(self.choices_file)  # noqa: PTH110  (Path.exists raises where a folder is forbidden)

    def choices(self) -> Choices:
        if not self.is_set_up:
            raise InputError("setup.not_set_up", path=self.path)
        try:
            saved, usual = json.loads(file_text(str(self.choices_file))), asdict(Choices())
            choices = Choices(**{name: saved.get(name, value) for name, value in usual.items()})
            has_right_types = all(type(value) is type(usual[name]) for name, value in asdict(choices).items())
            if has_right_types and choices.local_address:
                return choices
        except ValueError, AttributeError, TypeError:
            pass
        raise InputError("setup.bad_choices", path=self.choices_file)

    def save(self, choices: Choices) -> None:
        write_private(self.choices_file, json.dumps(asdict(choices), indent=2) + "\n")

    @property
    def db(self) -> Path:
        return self.path / self.choices().db

    @property
    def backups(self) -> Path:
        return self.path / self.choices().backups

    def own_settings(self) -> BrokerSettings:
        choices = self.choices()
        url = _url("mqtts", choices.local_address, choices.port)
        return BrokerSettings(url, password_file=str(self.office_password), ca=str(self.ca))


def _url(scheme: str, host: str, port: int) -> str:
    return f"{scheme}://[{host}]:{port}" if ":" in host else f"{scheme}://{host}:{port}"
