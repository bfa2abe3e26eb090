"""Short hashes, by which contents are named and compared."""

import hashlib


def short_hash(content: str | bytes) -> str:
    """Return the first 32 hexadecimal digits of the SHA-256 of a text or of bytes."""
    data = content.encode(errors="backslashreplace") if isinstance(content, str) else content
    return hashlib.sha256(data).hexdigest()[:32]
