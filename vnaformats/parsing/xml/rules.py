"""Rules for any XML format: the rules of XML itself, and the rules that a schema defines."""

from functools import partial

from vnaformats.diagnostics import Rule

EXAMPLE = """\
<?xml version="1.0" encoding="utf-8"?>
<SParamData xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance">
<FrequencyList><Frequency>1e9</Frequency></FrequencyList>
<PortList><Port>1</Port></PortList>
<PortZrList><PortZr>
  <Real><Value>50</Value><Dependencies/></Real>
  <Imag><Value>0</Value><Dependencies/></Imag>
</PortZr></PortZrList>
<Data><Frequency><ReceiverPort><SourcePort>
  <Real><Value>0.25</Value><Dependencies/></Real>
  <Imag><Value>-0.5</Value><Dependencies/></Imag>
</SourcePort></ReceiverPort></Frequency></Data>
</SParamData>
"""

xml_rule = partial(Rule, passing=EXAMPLE, file_name="example.sdatx")
_SCHEMAS = "METAS 3.1, 8.1"

MALFORMED = xml_rule(
    "XML001",
    "not-well-formed",
    "error",
    clause="XML 1.0, 2.1",
    reason="The markup is broken, so nothing after this point can be read with certainty.",
    advice="Repair the markup, or copy the file again. In text, write &lt; for < and &amp; for &.",
    failing=EXAMPLE.replace("</Port>", "</Prot>"),
)
CUT_OFF = xml_rule(
    "XML002",
    "xml-cut-off",
    "error",
    clause="XML 1.0, 2.1",
    reason="The file ends before its root element is closed.",
    advice="Copy or save the file again.",
    failing=EXAMPLE.partition("</Data>")[0],
)
DOCUMENT_TYPE = xml_rule(
    "XML003",
    "document-type",
    "error",
    clause="vnaformats",
    reason="A document type declaration (DOCTYPE) can change the content, include other files or "
    "expand without limit. None of the supported formats uses one, so vnaformats never reads it.",
    advice="Remove the DOCTYPE, and replace each entity that it defines by its text.",
    failing=EXAMPLE.replace("<SParamData", '<!DOCTYPE SParamData [<!ENTITY z "50">]>\n<SParamData'),
)
ENCODING = xml_rule(
    "XML004",
    "wrong-encoding",
    "error",
    clause="XML 1.0, 4.3.3",
    reason="The bytes are not in the declared encoding, which is UTF-8 by default. This happens "
    "when a .NET string is saved as UTF-8, or when an editor uses a code page.",
    advice='Save the file as UTF-8 and declare encoding="utf-8".',
    failing=EXAMPLE.replace("utf-8", "utf-16"),
    passing=EXAMPLE.replace("utf-8", "utf-16").encode("utf-16"),
)
OUTSIDE_ROOT = xml_rule(
    "XML005",
    "text-outside-root",
    "error",
    clause="XML 1.0, 2.1 and 2.8",
    reason="The XML declaration has a fixed form and must come first. A title, a Ctrl-Z or "
    "other text is not allowed before or after the root element.",
    advice="Remove the text outside the root element, or make it a <!-- comment --> below the "
    "XML declaration.",
    failing="Attenuator, 20 dB\n" + EXAMPLE,
)
FOREIGN_BLANK = xml_rule(
    "XML006",
    "foreign-blank",
    "error",
    clause="XML 1.0, 2.3",
    reason="XML accepts only spaces, tabs and line ends as white space. Text copied from a web "
    "page or a word processor often has no-break spaces.",
    advice="Replace the no-break spaces with plain spaces.",
    failing=EXAMPLE.replace("  <Real>", "\N{NO-BREAK SPACE} <Real>"),
)
NAME_SPELLING = xml_rule(
    "XML007",
    "name-case-or-namespace",
    "error",
    clause=_SCHEMAS,
    reason="Names in XML are case-sensitive. In these formats, the names must not be in a "
    "namespace.",
    advice="Spell the name as in the schema, with the same letter case, and remove any default "
    'namespace (xmlns="...").',
    failing=EXAMPLE.replace("PortList", "portlist"),
)
STRUCTURE = xml_rule(
    "XML008",
    "misplaced-content",
    "error",
    clause=_SCHEMAS,
    reason="An element is missing, unknown, repeated or out of order, or there is text where "
    "only elements are allowed.",
    advice="Compare the file with the element tree in the format reference.",
    failing=EXAMPLE.replace("<Value>50</Value>", ""),
)
ATTRIBUTE = xml_rule(
    "XML009",
    "wrong-attribute",
    "error",
    clause=_SCHEMAS,
    reason="An attribute is missing, is not in the schema, or has a wrong value. An unknown "
    "attribute could change what a value means. In METAS files, vnaformats therefore ignores only "
    "xml:space, xml:lang and the attributes of the root element.",
    advice="Give the element the attributes that its schema lists. In a METAS file, only a "
    "Distribution needs one, its xsi:type.",
    failing=EXAMPLE.replace("<Frequency>1e9", '<Frequency unit="GHz">1'),
)
VALUE = xml_rule(
    "XML010",
    "invalid-value",
    "error",
    clause=_SCHEMAS,
    reason="The text of an element is not a value of its type, such as a number or a port.",
    advice="Correct the text of the element. The format reference gives its type.",
    failing=EXAMPLE.replace("0.25", "0.2S"),
)
VALUE_SPELLING = xml_rule(
    "XML011",
    "value-spelling",
    "error",
    clause=_SCHEMAS,
    reason="A port, id or receiver contains spaces or has the wrong letter case, or a non-finite "
    "number is not spelled NaN, INF or -INF.",
    advice="Spell the value as the schema does, or run 'vnaformats convert' to write a clean file.",
    failing=EXAMPLE.replace("<Port>1<", "<Port>1:iv<"),
)
