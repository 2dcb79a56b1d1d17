"""Results for continuous integration: JUnit XML, and GitHub's annotations."""

import re
from collections.abc import Sequence
from xml.etree import ElementTree

from derive.errors import InputError
from derive.render.claim_results import Result

_COUNTED = {"tests": "testcase", "failures": "failure", "errors": "error", "skipped": "skipped"}


def _xml(text: str) -> str:
    return re.sub("[^\t\n\x20-\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]", "\ufffd", text)


def junit(results: Sequence[Result], errors: Sequence[InputError], strict: bool) -> bytes:
    """One suite for each file, and one test for each claim or unreadable file."""
    root = ElementTree.Element("testsuites", name="derive")
    suites: dict[str, ElementTree.Element] = {}

    def case(
        file: str | None, name: str, line: int | None, fault: str, message: str | None
    ) -> None:
        file = _xml(file or "derive")
        if file not in suites:
            suites[file] = ElementTree.SubElement(root, "testsuite", name=file)
        where = {"file": file} | ({"line": str(line)} if line else {})
        test = ElementTree.SubElement(
            suites[file], "testcase", where, classname=file, name=_xml(name)
        )
        if message:
            headline = _xml(message.partition("\n")[0])
            ElementTree.SubElement(test, fault, message=headline).text = _xml(message)

    for result in results:
        excused = result.verdict == "skipped" and not strict
        message = None if result.verdict == result.expected else result.message
        case(result.file, result.name, result.line, "skipped" if excused else "failure", message)
    for error in errors:
        case(error.file, "reading the file", error.line, "error", str(error))
    for element in (root, *suites.values()):
        for attribute, tag in _COUNTED.items():
            element.set(attribute, str(len(element.findall(f".//{tag}"))))
    ElementTree.indent(root)
    document: bytes = ElementTree.tostring(root, "utf-8", xml_declaration=True)
    return document + b"\n"


def annotation(file: str | None, line: int | None, title: str, message: str) -> str:
    """A workflow command that GitHub shows beside the line."""

    def encoded(text: str, also: str = "") -> str:
        return "".join(f"%{ord(c):02X}" if c in "%\r\n" + also else c for c in text)

    given = {"file": file, "line": line, "title": title}
    properties = (f"{key}={encoded(str(value), ',:')}" for key, value in given.items() if value)
    return f"::error {','.join(properties)}::{encoded(message)}"
