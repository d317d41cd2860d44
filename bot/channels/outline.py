"""A letter's text in its parts, for the tools that lay a message out themselves."""

import re
from dataclasses import dataclass

_CREDIT = "出典：気象庁"
_CREDIT_CHARACTERS = 500
_JMA_LINK = re.compile(r"https://www\.jma\.go\.jp/[\w/.#=&?-]*", re.ASCII)
LINK_LABELS = {"ja": "気象庁のページ", "en": "JMA's page"}


@dataclass(frozen=True, slots=True)
class Paragraph:
    heading: str  # This is empty if the paragraph has none.
    lines: tuple[str, ...]


@dataclass(frozen=True, slots=True)
class Outline:
    title: str
    paragraphs: tuple[Paragraph, ...]
    credit: str
    link: str

    @classmethod
    def of(cls, text: str) -> "Outline":
        """Any text has an outline, so a team's own template loses nothing."""
        title, *lines = text.rstrip().split("\n")
        link = lines.pop() if lines and _JMA_LINK.fullmatch(lines[-1]) else ""
        credited = bool(lines) and _CREDIT in lines[-1] and len(lines[-1]) <= _CREDIT_CHARACTERS
        credit = lines.pop() if credited else ""
        runs = re.split(r"\n\s*\n", "\n".join(lines))
        return cls(title, tuple(_paragraph(run) for run in runs if run.strip()), credit, link)

    def text(self) -> str:
        runs = [self.title]
        for paragraph in self.paragraphs:
            if paragraph.heading:
                runs.append("\n  ".join((paragraph.heading, *paragraph.lines)))
            else:
                runs.append("\n".join(paragraph.lines))
        runs.append(f"{self.credit}\n{self.link}".strip())
        return "\n\n".join(runs).rstrip()


def _paragraph(run: str) -> Paragraph:
    """A line with indented ones under it is a heading."""
    lines = run.strip("\n").split("\n")
    stripped = tuple(line.strip() for line in lines if line.strip())
    if len(stripped) > 1 and lines[1][:1].isspace():
        return Paragraph(stripped[0], stripped[1:])
    return Paragraph("", stripped)
