"""The file being read: the other files that it names, its textures, and the warnings about it."""

import io
import os
from collections.abc import Hashable
from dataclasses import dataclass, field
from pathlib import Path, PurePosixPath
from typing import TextIO

import numpy as np

from trackball_bridge.text import as_text, printable

from .arrays import Array
from .limits import Unreadable, check_limit

_IMAGE_FORMATS = ("PNG", "JPEG", "WEBP", "BMP", "GIF", "TIFF", "DDS", "PPM", "TGA")  # none runs a program
_WIDEST = 8192  # pixels; OpenGL on older machines takes no more


@dataclass
class Source:
    path: Path
    warnings: list[str] = field(default_factory=list)
    _textures: dict[Hashable, Array | None] = field(default_factory=dict)

    def warn(self, sentence: str) -> None:
        if (sentence := printable(sentence)) not in self.warnings:
            self.warnings.append(sentence)

    def text(self) -> TextIO:
        """The file opened as text, whatever its encoding."""
        file = self.path.open("rb")
        return as_text(file, file.peek(4)[:4])

    def find(self, name: str, folder: Path | None = None) -> Path | None:
        """A file named from `folder`, or from the model's, perhaps by a machine with other habits."""
        folder = folder or self.path.parent
        named = PurePosixPath(name.strip().strip('"').replace("\\", "/"))
        remote = named.root == "//" or "://" in name  # on Windows, a look at //host/share is network access
        if not remote and os.path.isfile(folder / named):
            return folder / named
        for place in ("" if remote else named.parent, "", "textures", "Textures"):
            for path in (folder / place).iterdir() if os.path.isdir(folder / place) else ():
                if path.name.casefold() == named.name.casefold() and path.is_file():
                    return path
        return None

    def texture_file(self, name: str, folder: Path | None = None) -> Array | None:
        if path := self.find(name, folder):
            return self.texture(name, path)
        self.warn(f"The texture {name} is missing.")
        return None

    def texture(self, name: str, image: Path | bytes) -> Array | None:
        """An image as RGBA rows, decoded once; or None, with a warning."""
        if image not in self._textures:
            self._textures[image] = None
            held = sum(pixels.nbytes for pixels in self._textures.values() if pixels is not None)
            check_limit(held, "unpacked bytes")
            try:
                self._textures[image] = _decoded(image)
            except Unreadable as error:
                self.warn(f"Left out the texture {name}: {error.cause}.")
            except (OSError, ValueError, SyntaxError):  # Pillow raises all three for a damaged image
                self.warn(f"Left out the texture {name}: it is damaged, or not a known kind of image.")
        return self._textures[image]


def _decoded(source: Path | bytes) -> Array:
    from PIL import Image

    # Pillow's own limit would turn away the 16K textures of photogrammetry; ours takes its place.
    usual, Image.MAX_IMAGE_PIXELS = Image.MAX_IMAGE_PIXELS, None
    try:
        with Image.open(
            io.BytesIO(source) if isinstance(source, bytes) else source, "r", _IMAGE_FORMATS
        ) as file:
            check_limit(file.width * file.height, "texture pixels")
            file.thumbnail((_WIDEST, _WIDEST))
            # Converting would clip 16-bit grey instead of scaling it.
            image = Image.fromarray((np.asarray(file) >> 8).astype(np.uint8)) if "I" in file.mode else file
            return np.asarray(image.convert("RGBA"))
    finally:
        Image.MAX_IMAGE_PIXELS = usual
