"""The JSON Web Token by which a bot proves itself.

PyJWT would need `cryptography` for this, which has no wheel for Intel Macs or 32-bit Windows.
"""

from base64 import urlsafe_b64encode
from pathlib import Path

from bot.channels.contract import DeliveryError, Verdict
from bot.channels.requests import as_json
from bot.language import later, tr
from bot.language.reasons import reason_for

_KEY_FIX = later("Give the .key file from the Developer Console as private_key_file.")


def read_key(path: Path) -> str:
    """Raises DeliveryError. A file that is not text is left for `signed` to refuse."""
    try:
        return path.read_text("utf-8-sig", errors="replace")
    except OSError as error:
        reason = tr(
            "LINE WORKS: the private key cannot be read ({reason}). {fix}", reason=reason_for(error), fix=tr(_KEY_FIX)
        )
        raise DeliveryError(Verdict.BLOCKED, reason) from None


def signed(claims: dict[str, object], pem: str) -> str:
    """Return the claims as a token, signed with RS256. Raises DeliveryError."""
    # Every command reads the config, and only a bot needs these.
    from Cryptodome.Hash import SHA256  # noqa: PLC0415
    from Cryptodome.PublicKey import RSA  # noqa: PLC0415
    from Cryptodome.Signature import pkcs1_15  # noqa: PLC0415

    content = _base64url(as_json({"alg": "RS256", "typ": "JWT"})) + b"." + _base64url(as_json(claims))
    try:
        key = RSA.import_key(pem[pem.index("-----BEGIN") :])  # Some tools write remarks above the key.
        signature = pkcs1_15.new(key).sign(SHA256.new(content))
    except (ValueError, TypeError, IndexError):
        reason = tr("LINE WORKS: the private key is not an RSA private key in PEM. {fix}", fix=tr(_KEY_FIX))
        raise DeliveryError(Verdict.BLOCKED, reason) from None
    return (content + b"." + _base64url(signature)).decode()


def _base64url(data: bytes) -> bytes:
    return urlsafe_b64encode(data).rstrip(b"=")
