"""Prints a digest of each XML file's elements as Expat reads them, without vendors' extensions."""
import hashlib
import sys
from xml.etree import ElementTree


def lines(element):
    tag = element.tag.split("}")[-1]
    if tag != "Extension":
        text = "" if len(element) else " ".join((element.text or "").split())
        yield f"{tag} {element.get('Name', '').strip()} {text}\n"
        for child in element:
            yield from lines(child)
        yield "end\n"


for path in sys.argv[1:]:
    print(hashlib.sha256("".join(lines(ElementTree.parse(path).getroot())).encode()).hexdigest())
