"""Files that are not measurement data, but may have the name of a data file.

When such a file is refused, the message says what it is. Each pattern is matched at the start of a
file, after gzip is unpacked, a byte-order mark is removed and UTF-16 is decoded. The key of a
pattern completes the sentence "This file is ...".
"""

_XML_DECLARATION = rb"\s*+(?:<\?xml[^>]*+>\s*+)?"
_XML_COMMENTS = rb"(?:<!--(?:(?!-->).)*+-->\s*+)*+"

# What a failed checkout or download leaves in place of the real file.
LFS_POINTER = rb"version https://(?:git-lfs|hawser)\.github\.com/spec/"
WEB_PAGE = (
    _XML_DECLARATION + _XML_COMMENTS + rb"(?i:<(?:!doctype\s+html|html|head|body|meta|script)[\s>])"
)

# A match of these is certain, so they are tried before the signatures of the formats.
CERTAIN = {
    "a git-annex pointer; 'git annex get' fetches its content": rb"(?:[./]*\.git)?/annex/objects/",
    "filled with zero bytes, as after a failed copy or a power cut": rb"\x00{32,}+\Z",
    "a PNG image": rb"\x89PNG\r?\n",
    "a JPEG image": rb"\xff\xd8\xff",
    "a GIF image": rb"GIF8[79]a",
    "a BMP image": rb"BM.{4}\x00{4}",
    "a TIFF image": rb"II\*\x00|MM\x00\*",
    "an MPEG video stream": rb"(?:G[\x00-\x1f\x40-\x5f].{186}){4}",
    "a MATLAB MAT-file": rb"MATLAB \d\.\d MAT-file",
    "a NumPy array": rb"\x93NUMPY",
    "a Python pickle, as scikit-rf's Network.write makes; save it with write_touchstone instead": (
        rb"\x80[\x04\x05]\x95|\x80[\x02\x03]c\w"
    ),
    "a Microsoft Office document": rb"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1",
    "a Rich Text document; save it as plain text": rb"\{\\rtf",
    "a Windows shortcut; use the file that it points to": rb"L\x00\x00\x00\x01\x14\x02\x00",
    "a macOS file of attributes; use the file without '._' in its name": rb"\x00\x05\x16\x07",
    "a macOS alias; use the file that it points to": rb"book\x00{4}mark",
    "a program": rb"\x7fELF|MZ[\x90P]\x00",
    "an SQLite database": rb"SQLite format 3\x00",
    "a 7-Zip archive; unpack it first": rb"7z\xbc\xaf\x27\x1c",
    "a RAR archive; unpack it first": rb"Rar!\x1a\x07",
    "a tar archive; unpack it first": rb".{257}ustar(?:\x0000|  \x00)",
    "compressed with bzip2; unpack it first": rb"BZh[1-9]1AY&SY",
    "compressed with xz; unpack it first": rb"\xfd7zXZ\x00",
    "compressed with Zstandard; unpack it first": rb"\x28\xb5\x2f\xfd",
    "a Qt translation file": _XML_DECLARATION + rb"<!DOCTYPE TS>",
}

# These are tried only if the signature of no format matches.
LIKELY = {
    "a web server's error message; download it again": rb"[45]\d\d:? [A-Z][A-Za-z ]+\s*\Z",
    "a symbolic link that was checked out as text": rb"(?![\d .eEdD-]+\Z)[\w ./-]+\.[A-Za-z]\w*\Z",
    "a JSON document": rb'\s*+\[?\s*+\{\s*+"',
    "a script": rb"#! ?/",
}

# A broken file of an XML format matches this too, so it is tried only for other file extensions.
XML = rb"\s*+<\?xml\s"

# Tried only for a name that ends in .ts. TypeScript's private fields, such as `#s`, look like
# Touchstone option lines.
TYPESCRIPT = (
    rb"\s*+(?:/[/*]|@\w|[\"']use |(?:import|export|declare|const|let|var|function|class|interface"
    rb"|type|enum|namespace|async|abstract)\s)(?!.*[\r\n](?i:#\s*[kmg]?hz\s|\[Network Data\]))"
)
