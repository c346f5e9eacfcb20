"""Model files in, arrays that are ready to draw out. Needs no display.

One reader a format gives `Mesh`es as the file has them; `assemble` makes a `Model` of those.
"""

from .biplane import builtin
from .loading import FORMATS, load
from .model import Model, Part, Up
from .reduction import reduce

__all__ = ["FORMATS", "Model", "Part", "Up", "builtin", "load", "reduce"]
