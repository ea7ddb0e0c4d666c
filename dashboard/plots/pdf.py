"""A picture that the browser drew as SVG, turned into a PDF with the same lines and text."""

import re
from xml.etree import ElementTree

from engine.base.errors import PluviscopeError
from engine.base.progress import Progress, silent
from engine.base.wording import say

_SHAPES = {"svg", "title", "defs", "g", "clipPath", "path", "rect", "text", "image"}
_SHAPES |= {"pattern", "linearGradient", "radialGradient", "stop"}
_EMBEDDED = re.compile(r"#|data:image/(png|jpeg);base64,")
_REFUSED = say("This picture could not be made into a PDF. Save it as SVG or PNG instead.")


def _is_self_contained(svg: str) -> bool:
    """The converter would read any file or address that a picture names, so it may name none."""
    if "<!" in svg or "<?" in svg:
        return False
    parts = list(ElementTree.fromstring(svg).iter())
    links = (value for part in parts for name, value in part.items() if name.endswith("href"))
    return all(part.tag.rpartition("}")[2] in _SHAPES for part in parts) and all(map(_EMBEDDED.match, links))


def as_pdf(svg: str, *, progress: Progress = silent) -> bytes:
    """One page of the picture's size. Its fonts are embedded, and its text can be selected."""
    import vl_convert

    try:
        if _is_self_contained(svg):
            return bytes(vl_convert.svg_to_pdf(svg))
    except (ElementTree.ParseError, ValueError) as error:
        raise PluviscopeError(_REFUSED) from error
    raise PluviscopeError(_REFUSED)
