"""The file being read, and the warnings about it."""

from dataclasses import dataclass, field
from pathlib import Path


@dataclass
class Source:
    path: Path
    warnings: list[str] = field(default_factory=list)

    def warn(self, sentence: str) -> None:
        if sentence not in self.warnings:
            self.warnings.append(sentence)
