"""A model whose orientation can be read off a picture: red on +x, green on +y and blue on +z."""

from itertools import product

import numpy as np

REACH = 0.9  # of each marker's centre, in model radii


def write_markers(path):
    """A PLY of six small octahedra. The grey ones opposite keep it centred."""
    vertices, faces = [], []
    for axis, side in product(np.eye(3), (1, -1)):
        color = " ".join(str(int(channel)) for channel in (255 * axis if side > 0 else [128] * 3))
        first = len(vertices)
        for corner in side * REACH * axis + (1 - REACH) * np.vstack([np.eye(3), -np.eye(3)]):
            vertices.append("{} {} {} ".format(*corner) + color)
        faces += ["3 {} {} {}".format(*(first + np.array(face))) for face in product((0, 3), (1, 4), (2, 5))]
    header = [
        *("ply", "format ascii 1.0", f"element vertex {len(vertices)}"),
        *(f"property float {name}" for name in "xyz"),
        *(f"property uchar {name}" for name in ("red", "green", "blue")),
        *(f"element face {len(faces)}", "property list uchar int vertex_indices", "end_header"),
    ]
    path.write_text("\n".join([*header, *vertices, *faces, ""]))
    return path


def find_markers(pixels):
    """Rows for x, y and z: pixels right of and above the picture's centre, or NaN for one that is hidden."""
    pixels = np.asarray(pixels)[..., :3].astype(float)
    height, width, _ = pixels.shape
    places = np.full((3, 2), np.nan)
    for axis in range(3):
        own, others = pixels[..., axis], np.delete(pixels, axis, 2).max(2)
        rows, columns = np.nonzero((own > 70) & (others < 0.45 * own))
        if len(rows):
            places[axis] = (
                (columns.min() + columns.max() - width + 1) / 2,
                (height - 1 - rows.min() - rows.max()) / 2,
            )
    return places


def expected_markers(rotation, size, zoom=1.0):
    """Where SciPy's `rotation` puts them without perspective: the model spans 0.9 of the shorter side."""
    return rotation.apply(np.eye(3))[:, :2] * REACH * 0.9 * min(size) / 2 * zoom


def in_formation(pixels, places, tolerance=0.04):
    """Whether the markers make the triangle `places` (x, y and z, each right and up), anywhere, any size."""
    found, wanted = (rows - rows.mean(0) for rows in (find_markers(pixels), np.asarray(places)))
    return np.linalg.norm(found / np.linalg.norm(found) - wanted / np.linalg.norm(wanted)) < tolerance
