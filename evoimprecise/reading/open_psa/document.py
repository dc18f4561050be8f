"""An XML file as elements that know their line. No entity is expanded, and nothing is fetched."""

import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any
from xml.parsers import expat

from evoimprecise.errors import InputError
from evoimprecise.study.limits import check_limit

MOST_BYTES, MOST_DEPTH = 20_000_000, 100
_ENTITY = re.compile(rb"&(?!#|(?:amp|lt|gt|quot|apos);)[\w.-]+;")


@dataclass(eq=False)
class Element:
    """`children` leaves out the label and the attributes, which change no result."""

    tag: str
    keys: dict[str, str]
    line: int
    children: list["Element"] = field(default_factory=list)
    label: str = ""

    def __getitem__(self, key: str) -> str:
        if not self.keys.get(key, "").strip():
            raise self.error(f"has no {key}; add it.")
        return self.keys[key].strip()

    def error(self, text: str) -> InputError:
        name = f' name="{self.keys["name"]:.80}"' if "name" in self.keys else ""
        return InputError(f"line {self.line}: <{self.tag:.80}{name}> {text}")

    def refusal(self, remedy: str) -> InputError:
        return self.error(f"is not supported, and could change the result; {remedy}.")

    def arguments(self, *counts: int) -> list["Element"]:
        """Its children, of which there must be one of these numbers, or by default any but 0."""
        fits = len(self.children) in counts if counts else bool(self.children)
        if not fits:
            wanted = " or ".join(map(str, counts)) or "at least 1"
            raise self.error(f"holds {len(self.children)} elements; give it {wanted}.")
        return self.children

    def truth(self) -> bool:
        if self["value"] not in ("true", "false", "1", "0"):
            raise self.error(f"has the value {self['value']!r:.40}; give true or false.")
        return self["value"] in ("true", "1")


def read_xml(path: Path) -> Element:
    try:
        with path.open("rb") as file:
            data = file.read(MOST_BYTES + 1)
    except OSError as error:
        raise InputError(f"it cannot be read ({error.strerror}); check the path.") from None
    check_limit("bytes", len(data), MOST_BYTES, "keep only the tree that you need")
    parser = expat.ParserCreate()
    open_elements = [Element("", {}, 0)]

    def start(tag: str, keys: dict[str, str]) -> None:
        check_limit("levels of elements", len(open_elements), MOST_DEPTH, "name some as gates")
        open_elements.append(Element(tag, keys, parser.CurrentLineNumber))

    def end(tag: str) -> None:
        element = open_elements.pop()
        if tag == "label":
            open_elements[-1].label = " ".join(element.label.split())
        elif tag != "attributes":
            open_elements[-1].children.append(element)

    def text(letters: str) -> None:
        if open_elements[-1].tag == "label":
            open_elements[-1].label += letters
        elif letters.strip() and not any(each.tag == "attributes" for each in open_elements):
            raise open_elements[-1].error(f"holds the text {letters.strip()!r:.40}; remove it.")

    def doctype(_name: str, _system: Any, _public: Any, declares: bool) -> None:
        if declares or _ENTITY.search(data.replace(b"\0", b"")):
            raise InputError(
                f"line {parser.CurrentLineNumber}: the DOCTYPE brings in entities or defaults, "
                "which are never expanded; write them out."
            )

    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler, parser.StartDoctypeDeclHandler = text, doctype
    parser.buffer_text = True
    try:
        parser.Parse(data, True)
    except InputError:
        raise
    except (expat.ExpatError, ValueError, LookupError) as error:
        raise InputError(f"it is not well-formed XML ({error}); export it again.") from None
    roots = open_elements[0].children
    if [root.tag for root in roots] != ["opsa-mef"]:
        raise InputError("it does not start with <opsa-mef>; give an Open-PSA model.")
    return roots[0]
