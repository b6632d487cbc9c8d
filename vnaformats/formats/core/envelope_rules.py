"""Rules for the signature envelope around a file (BOX050 and up)."""

from functools import partial

from vnaformats.diagnostics import Rule
from vnaformats.grammars.containers import CMS_SIGNED_DATA

_FILE = b"# GHz S RI R 50\n1.5 0.25 -0.5\n"
_VERSION_AND_DIGESTS = b"\x02\x01\x01\x31\x00"
_PLAIN_DATA = bytes.fromhex("06092a864886f70d010701")

_rule = partial(Rule, clause="RFC 5652, section 5", passing=_FILE, file_name="example.s1p.p7m")


def example_envelope(content: bytes = _FILE) -> bytes:
    """Build a signature envelope that has no signer."""

    def element(tag: int, *parts: bytes) -> bytes:
        body = b"".join(parts)
        return bytes([tag, 0x84]) + len(body).to_bytes(4) + body

    inner = element(0x30, _PLAIN_DATA, element(0xA0, element(0x04, content)))
    signed = element(0x30, _VERSION_AND_DIGESTS, inner, element(0x31))
    return element(0x30, CMS_SIGNED_DATA, element(0xA0, signed))


UNVERIFIED = _rule(
    "BOX050",
    "signature-not-verified",
    "note",
    reason="vnaformats reads the file inside a signature envelope, such as a .p7m file, but it "
    "does not verify the signature. The positions in other findings refer to the file inside.",
    advice="Verify the signature with a signing program before you rely on it.",
    failing=example_envelope,
)
DAMAGED = _rule(
    "BOX051",
    "damaged-envelope",
    "error",
    reason="The signature envelope is cut off or damaged, or it does not contain the signed file.",
    advice="Copy the file again from its source. If the signature is in a file of its own, such "
    "as a .p7s file, read the signed file instead.",
    failing=lambda: example_envelope()[:-12],
)
