"""XML files, whatever their encoding and namespaces."""

import re
from pathlib import Path
from xml.etree.ElementTree import Element, ParseError, fromstring

from geosite.errors import InputError
from geosite.io.text import read_text


def tag_of(element: Element) -> str:
    """Without its namespace."""
    return element.tag.rpartition("}")[2]


def xml_root(path: Path) -> Element:
    text = re.sub(r"^\s*<\?xml.*?\?>", "", read_text(path))  # it is decoded already, whatever it declares
    try:
        return fromstring(text)
    except ParseError as error:
        raise InputError(f"{path.name} is damaged XML ({error}). Download or save it again.") from None
