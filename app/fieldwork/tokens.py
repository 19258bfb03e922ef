"""Unguessable tokens, of which the database keeps only hashes, and signatures."""

import hashlib
import hmac
import secrets


def new_token() -> str:
    # Hex, so that no mail program or chat app takes part of a link for punctuation.
    return secrets.token_hex(16)


def token_hash(token: str) -> str:
    return hashlib.sha256(token.encode(errors="replace")).hexdigest()


def sign(key: bytes, message: str) -> str:
    return hmac.digest(key, message.encode(errors="replace"), "sha256")[:16].hex()


def is_signed(key: bytes, message: str, signature: str) -> bool:
    return hmac.compare_digest(sign(key, message).encode(), signature.encode(errors="replace"))
