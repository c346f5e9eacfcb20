"""Vertex normals that are smooth across curved surfaces and sharp at creases.

A corner is one end of one triangle, numbered 3·triangle + end. The corners around a vertex fall into
fans, parted by creases, and each fan becomes a vertex of its own. Vectors here are (3, n) columns.
"""

import math
from collections.abc import Iterator

import numpy as np

from .arrays import BLOCK, Array, blocks, columns, dot, pick, unit

CREASE = math.radians(35)  # between a twelve-sided cylinder's 30° and a chamfer's 45°
_SPIKE = math.radians(75)  # a fan that bends this far is a cone's tip, which has no one normal


def crease_normals(positions: Array, triangles: Array) -> tuple[Array, Array, Array]:
    """Split vertices at creases: (the old vertex of each new one, their normals, the new triangles)."""
    face_normals, weights = _faces(positions, triangles)
    # Room for the worst case; the pages that stay unused cost nothing.
    sources = np.empty(triangles.size, np.uint32)
    normals = np.empty((triangles.size, 3), np.float32)
    indices = np.empty(triangles.size, np.uint32)
    count = 0
    for vertices, corners in _corners_by_vertex(triangles):
        facing = columns(face_normals.take(corners // 3, axis=0))
        fans = _fans(triangles.reshape(-1), vertices, corners, facing)
        leaders, numbers, averages = _average(fans, facing, weights.take(corners))
        new = slice(count, count + len(leaders))
        sources[new], normals[new], indices[corners] = vertices.take(leaders), averages.T, numbers + count
        count = new.stop
    return sources[:count], normals[:count], indices.reshape(-1, 3)


def _faces(positions: Array, triangles: Array) -> tuple[Array, Array]:
    """Each triangle's unit normal, and each corner's weight.

    The weight is area × angle: a flat face stays flat beside a fillet, however either is cut up.
    """
    normals = np.empty(triangles.shape, np.float32)
    weights = np.empty(triangles.shape, np.float32)
    for block in blocks(len(triangles)):
        a, b, c = (columns(pick(positions, ends)) for ends in triangles[block].T)
        ab, bc, ca = b - a, c - b, a - c
        cross = np.array([ab[i] * bc[j] - ab[j] * bc[i] for i, j in ((1, 2), (2, 0), (0, 1))])
        area = np.sqrt(dot(cross, cross)) + np.float32(1e-30)
        normals[block] = (cross / area).T
        for end, along in enumerate((dot(ca, ab), dot(ab, bc), dot(bc, ca))):
            weights[block, end] = area * (1 + along / (abs(along) + area))  # rises with the angle, 0 to 2
    return normals, weights.reshape(-1)


def _corners_by_vertex(triangles: Array) -> Iterator[tuple[Array, Array]]:
    """(vertices, corners) in order of vertex, in blocks that keep a vertex's corners together."""
    keys = np.empty(triangles.size, np.int64)
    for block in blocks(len(keys)):
        keys[block] = triangles.reshape(-1)[block].astype(np.int64) << 32 | np.arange(block.start, block.stop)
    keys.sort()
    for part in np.split(keys, keys.searchsorted(keys[BLOCK::BLOCK] >> 32 << 32)):
        if len(part):
            yield part >> 32, part & 0xFFFFFFFF


def _fans(ends: Array, vertices: Array, corners: Array, facing: Array) -> Array:
    """For each corner, the place of the first corner of its fan."""
    starts = np.flatnonzero(np.diff(vertices, prepend=-1))
    sizes = np.diff(starts, append=len(vertices))
    fans: Array = starts.repeat(sizes)
    # Most vertices are plainly smooth. Only the others are worth a look at each of their edges.
    bent = dot(facing, facing.take(fans, axis=1)) < math.cos(CREASE * 0.6)
    if bent.any():
        doubtful = np.zeros(len(fans), bool)
        doubtful[fans[bent]] = True
        rest = np.flatnonzero(doubtful.take(fans))
        links = _smooth_edges(ends, fans.take(rest), corners.take(rest), facing.take(rest, axis=1))
        fans[rest] = rest.take(_components(len(rest), *links))
    return fans


def _smooth_edges(ends: Array, hubs: Array, corners: Array, facing: Array) -> tuple[Array, Array]:
    """The pairs of places whose corners lie at the same hub and share an edge that is no crease."""
    first = corners // 3 * 3
    end = corners - first
    spokes = np.array([ends.take(first + np.take(other, end)) for other in ((1, 2, 0), (2, 0, 1))], np.int64)
    # Sorting by (far end, hub, place, leaving or arriving) puts the two sides of an edge next to each other.
    bits = (2 * len(corners)).bit_length()
    keys = (spokes * (BLOCK * 2) + hubs) << bits | np.arange(2 * len(corners)).reshape(-1, 2).T
    keys = np.sort(keys, axis=None)
    shared = np.flatnonzero((keys[1:] ^ keys[:-1]) >> bits == 0)
    one, other = (keys.take(shared + side) & (1 << bits) - 1 for side in (0, 1))
    # Neighbours that are wound alike run along their edge in opposite directions.
    winding = ((one ^ other) & 1).astype(np.float32) * 2 - 1
    one, other = one >> 1, other >> 1
    cosines = dot(facing.take(one, axis=1), facing.take(other, axis=1)) * winding
    smooth = np.flatnonzero(cosines > math.cos(CREASE))
    return one.take(smooth), other.take(smooth)


def _components(count: int, one: Array, other: Array) -> Array:
    """For each of `count` nodes, the lowest node that the links `one[i]`–`other[i]` join it to."""
    roots = np.arange(count)
    while len(one):
        roots[np.maximum(one, other)] = np.minimum(one, other)
        while not np.array_equal(higher := roots.take(roots), roots):
            roots = higher
        one, other = roots.take(one), roots.take(other)
        apart = np.flatnonzero(one != other)
        one, other = one.take(apart), other.take(apart)
    return roots


def _average(fans: Array, facing: Array, weights: Array) -> tuple[Array, Array, Array]:
    """Make a vertex of each fan: (a place of each vertex, each corner's vertex, their normals)."""
    places = np.arange(len(fans))
    agreement = dot(facing, facing.take(fans, axis=1))
    if (spiked := abs(agreement) < math.cos(_SPIKE)).any():
        alone = np.isin(fans, fans[spiked], kind="table")
        fans, agreement = np.where(alone, places, fans), np.where(alone, 1, agreement)
    # A flipped face counts as if it were not, and gets a copy of the vertex with the normal reversed.
    sums = np.array([np.bincount(fans, axis, len(fans)) for axis in facing * np.copysign(weights, agreement)])
    sides = fans + (agreement < 0) * len(fans)
    numbers = np.zeros(2 * len(fans), np.intp)
    numbers[sides] = 1
    used = np.flatnonzero(numbers != 0)
    numbers[used] = places[: len(used)]
    flipped = used >= len(fans)
    leaders = used - flipped * len(fans)
    return leaders, numbers.take(sides), unit(sums.take(leaders, axis=1) * (1 - 2 * flipped))
