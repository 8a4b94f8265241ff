"""The office's authority, which laptops trust, and the broker's certificate, which can therefore change."""

import ipaddress
import secrets
from datetime import UTC, datetime, timedelta
from pathlib import Path

from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec
from cryptography.x509.oid import ExtendedKeyUsageOID, NameOID

from jiban.acquisition.uplink.private_files import write_private
from jiban.acquisition.uplink.settings import file_text
from jiban.errors import InputError
from jiban.model import Message
from jiban.office.setup.folder import Choices, OfficeFolder

AUTHORITY_LIFE = timedelta(days=30 * 365)
CERTIFICATE_LIFE = timedelta(days=2 * 365)
WARNING = timedelta(days=60)
_CLOCK_SLACK = timedelta(days=7)
"""Dated back, for a laptop whose clock is behind."""


def make_authority(folder: OfficeFolder) -> None:
    key = ec.generate_private_key(ec.SECP256R1())
    # A name of its own, so that another office's certificate is plainly a stranger's.
    name = _name(f"jiban office {secrets.token_hex(4)}")
    certificate = (
        _begun(name, name, key, datetime.now(UTC) + AUTHORITY_LIFE)
        .add_extension(x509.BasicConstraints(ca=True, path_length=0), critical=True)
        .add_extension(_usage(is_authority=True), critical=True)
        .sign(key, hashes.SHA256())
    )
    write_private(folder.ca_key, _key_text(key))
    write_private(folder.ca, certificate.public_bytes(serialization.Encoding.PEM).decode())


def issue_certificate(folder: OfficeFolder, choices: Choices) -> datetime:
    """Gives its end. It keeps the names of the one before, which laptops invited then still use."""
    authority = _certificate(folder.ca)
    authority_key = _key(folder.ca_key)
    if authority_key is None or authority_key.public_key() != authority.public_key():
        raise InputError("setup.no_authority_key", path=folder.ca_key)
    now = datetime.now(UTC)
    if authority.not_valid_after_utc < now + WARNING:
        raise InputError("setup.authority_ends", date=day(authority.not_valid_after_utc))
    # With the same key, the pair on disk matches at every moment of a renewal.
    key = _key(folder.key) or ec.generate_private_key(ec.SECP256R1())
    hosts = (choices.address, choices.local_address, "localhost")
    names = dict.fromkeys([*map(_host, hosts), *_former_names(folder)])
    end = min(now + CERTIFICATE_LIFE, authority.not_valid_after_utc)
    certificate = (
        _begun(_name("jiban broker"), authority.subject, key, end)
        .add_extension(x509.BasicConstraints(ca=False, path_length=None), critical=True)
        .add_extension(_usage(is_authority=False), critical=True)
        .add_extension(x509.ExtendedKeyUsage([ExtendedKeyUsageOID.SERVER_AUTH]), critical=False)
        .add_extension(x509.SubjectAlternativeName(names), critical=False)
        .add_extension(
            x509.AuthorityKeyIdentifier.from_issuer_public_key(authority_key.public_key()), critical=False
        )
        .sign(authority_key, hashes.SHA256())
    )
    write_private(folder.key, _key_text(key))
    write_private(folder.certificate, certificate.public_bytes(serialization.Encoding.PEM).decode())
    return end


def certificate_end(folder: OfficeFolder) -> datetime:
    return _certificate(folder.certificate).not_valid_after_utc


def expiry_notices(folder: OfficeFolder) -> list[Message]:
    try:
        end = certificate_end(folder)
    except InputError as error:
        return [error.message]
    left = end - datetime.now(UTC)
    if left > WARNING:
        return []
    key = "setup.certificate_ends" if left > timedelta() else "setup.certificate_ended"
    return [Message(key, {"date": day(end)})]


def day(time: datetime) -> str:
    return f"{time.astimezone():%Y-%m-%d}"


def _begun(
    subject: x509.Name, issuer: x509.Name, key: ec.EllipticCurvePrivateKey, end: datetime
) -> x509.CertificateBuilder:
    return (
        x509.CertificateBuilder()
        .subject_name(subject)
        .issuer_name(issuer)
        .public_key(key.public_key())
        .serial_number(x509.random_serial_number())
        .not_valid_before(datetime.now(UTC) - _CLOCK_SLACK)
        .not_valid_after(end)
        # Python 3.13 checks strictly, and then wants the identifiers and uses of both keys.
        .add_extension(x509.SubjectKeyIdentifier.from_public_key(key.public_key()), critical=False)
    )


def _usage(is_authority: bool) -> x509.KeyUsage:
    return x509.KeyUsage(
        digital_signature=not is_authority,
        key_cert_sign=is_authority,
        crl_sign=is_authority,
        content_commitment=False,
        key_encipherment=False,
        data_encipherment=False,
        key_agreement=False,
        encipher_only=False,
        decipher_only=False,
    )


def _name(common_name: str) -> x509.Name:
    return x509.Name([x509.NameAttribute(NameOID.COMMON_NAME, common_name)])


def _host(host: str) -> x509.GeneralName:
    try:
        return x509.IPAddress(ipaddress.ip_address(host))
    except ValueError:
        return x509.DNSName(host)


def _former_names(folder: OfficeFolder) -> list[x509.GeneralName]:
    try:
        extensions = _certificate(folder.certificate).extensions
        return list(extensions.get_extension_for_class(x509.SubjectAlternativeName).value)
    except InputError, x509.ExtensionNotFound:
        return []


def _certificate(path: Path) -> x509.Certificate:
    try:
        return x509.load_pem_x509_certificate(file_text(str(path)).encode())
    except InputError, ValueError:
        raise InputError("setup.bad_certificate", path=path) from None


def _key(path: Path) -> ec.EllipticCurvePrivateKey | None:
    try:
        key = serialization.load_pem_private_key(file_text(str(path)).encode(), password=None)
    except InputError, ValueError, TypeError:
        return None
    return key if isinstance(key, ec.EllipticCurvePrivateKey) else None


def _key_text(key: ec.EllipticCurvePrivateKey) -> str:
    form = (serialization.Encoding.PEM, serialization.PrivateFormat.PKCS8, serialization.NoEncryption())
    return key.private_bytes(*form).decode()
