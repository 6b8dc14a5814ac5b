"""Random cut trees (Guha et al., 2016) that points enter and leave, in two flat arrays per tree.

A cut falls uniformly along the summed sides of a node's bounding box. Insertion and deletion keep a
tree distributed as if it had been grown from its present points. Equal points share a leaf.

A node is a row of ``links`` and of ``boxes``. Row 0 is a header above the root: its left child is
the root, or 0 in an empty tree, and its right child begins the chain of unused rows.
"""

import math

import numpy as np
from numpy.typing import NDArray

from salad.core.jit import exact_kernel
from salad.core.state import Floats, Ints

Links = NDArray[np.int32]
Seed = NDArray[np.uint64]
LEFT, RIGHT, PARENT, AXIS, SIZE = range(5)  #: the columns of links; a leaf's left child is 0
CUT = -1  #: the last column of boxes, after each axis's low and high end


def new_trees(trees: int, capacity: int, dimensions: int) -> tuple[Links, Floats]:
    """The links and boxes of empty trees."""
    links = np.zeros((trees, 2 * capacity, SIZE + 1), np.int32)
    links[:, :, RIGHT] = np.arange(1, 2 * capacity + 1)
    return links, np.zeros((trees, 2 * capacity, 2 * dimensions + 1))


@exact_kernel
def uniform(seed: Seed) -> float:
    """SplitMix64, between 0 and 1. Handing a kernel a NumPy generator costs more than a point."""
    seed[0] += np.uint64(0x9E3779B97F4A7C15)
    bits = (seed[0] ^ (seed[0] >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return (((bits ^ (bits >> np.uint64(31))) >> np.uint64(12)) + 0.5) / 2.0**52


@exact_kernel
def expected_codisp(links: Links, boxes: Floats, point: Floats, ratios: Floats) -> float:
    """The collusive displacement that ``point`` would have, averaged over all ways to insert it.

    That is the largest ratio, on the way up from its leaf, of a sibling's size to a subtree's.
    ``ratios`` is room for one number a node.
    """
    node = np.uint32(links[0, LEFT])  # unsigned indices need no check for a minus sign
    ratios[node] = expected = 0.0
    while node and links[node, LEFT]:
        turn = np.uint32(point[np.uint32(links[node, AXIS])] > boxes[node, CUT])
        child = np.uint32(links[node, turn])
        ratio = (links[node, SIZE] - links[child, SIZE]) / (links[child, SIZE] + 1)
        ratios[child] = expected = ratio if ratio > expected else expected
        node = child
    while node:
        sides = outside = 0.0
        for axis in range(len(point)):
            low, high, x = boxes[node, 2 * axis], boxes[node, 2 * axis + 1], point[axis]
            beyond = low - x if low - x > x - high else x - high
            sides, outside = sides + (high - low), outside + (beyond if beyond > 0 else 0.0)
        if not outside:  # nor of any box above
            break
        parted = outside / (sides + outside)  # the chance of a cut between point and node
        expected += parted * (max(ratios[node], links[node, SIZE]) - expected)
        node = np.uint32(links[node, PARENT])
    return expected


@exact_kernel
def insert(links: Links, boxes: Floats, point: Floats, seed: Seed) -> int:
    """Add a point, and return its leaf."""
    node = links[0, LEFT]
    if not node:
        links[0, LEFT] = leaf = _new_leaf(links, boxes, point, 0)
        return leaf
    while True:
        axis, cut = _draw_cut(boxes[node], point, seed)
        if axis >= 0 and not boxes[node, 2 * axis] <= cut < boxes[node, 2 * axis + 1]:
            break
        links[node, SIZE] += 1
        if not links[node, LEFT]:
            return node
        for axis in range(len(point)):
            boxes[node, 2 * axis] = min(boxes[node, 2 * axis], point[axis])
            boxes[node, 2 * axis + 1] = max(boxes[node, 2 * axis + 1], point[axis])
        node = links[node, int(point[links[node, AXIS]] > boxes[node, CUT])]
    branch, turn = _new_row(links), int(point[axis] > cut)
    leaf = _new_leaf(links, boxes, point, branch)
    _replace(links, node, branch)
    links[branch, turn], links[branch, 1 - turn], links[node, PARENT] = leaf, node, branch
    links[branch, AXIS], boxes[branch, CUT] = axis, cut
    _enclose(links, boxes, branch)
    return leaf


@exact_kernel
def delete(links: Links, boxes: Floats, leaf: int) -> None:
    """Take one point out of this leaf. The tree must hold another."""
    links[leaf, SIZE] -= 1
    node = links[leaf, PARENT]
    if not links[leaf, SIZE]:
        _replace(links, node, links[node, int(links[node, LEFT] == leaf)])
        links[node, RIGHT], links[leaf, RIGHT], links[0, RIGHT] = links[0, RIGHT], node, leaf
        node = links[node, PARENT]
    while node:
        _enclose(links, boxes, node)
        node = links[node, PARENT]


@exact_kernel
def offer(
    links: Links,
    boxes: Floats,
    keys: Floats,
    leaves: Ints,
    slot: int,
    point: Floats,
    log_weight: float,
    seed: Seed,
) -> bool:
    """Draw a key for the point. If that is below the one in ``slot``, the point takes its place.

    This is priority sampling (Duffield et al., 2007): a key is a uniform number over the weight.
    """
    key = math.log(uniform(seed)) - log_weight
    if key >= keys[slot]:
        return False
    if leaves[slot]:
        delete(links, boxes, leaves[slot])
    keys[slot], leaves[slot] = key, insert(links, boxes, point, seed)
    return True


@exact_kernel
def highest(keys: Floats) -> int:
    """The place of the highest key."""
    place, top = 0, keys[0]
    for k in range(len(keys)):
        if keys[k] > top:
            place, top = k, keys[k]
    return place


@exact_kernel
def _draw_cut(box: Floats, point: Floats, seed: Seed) -> tuple[int, float]:
    """A cut through the box widened to hold the point; its axis is -1 if that is one point."""
    total, chosen, cut = 0.0, -1, 0.0
    for axis in range(len(point)):
        total += max(box[2 * axis + 1], point[axis]) - min(box[2 * axis], point[axis])
    along = total * uniform(seed)
    for axis in range(len(point)):
        low, high = min(box[2 * axis], point[axis]), max(box[2 * axis + 1], point[axis])
        if high > low and along >= 0:
            chosen, cut = axis, low + along if low + along < high else low
            along -= high - low
    return chosen, cut


@exact_kernel
def _new_row(links: Links) -> int:
    row = links[0, RIGHT]
    links[0, RIGHT] = links[row, RIGHT]
    return row


@exact_kernel
def _new_leaf(links: Links, boxes: Floats, point: Floats, parent: int) -> int:
    leaf = _new_row(links)
    links[leaf, LEFT], links[leaf, PARENT], links[leaf, SIZE] = 0, parent, 1
    for axis in range(len(point)):
        boxes[leaf, 2 * axis] = boxes[leaf, 2 * axis + 1] = point[axis]
    return leaf


@exact_kernel
def _replace(links: Links, old: int, new: int) -> None:
    links[new, PARENT] = parent = links[old, PARENT]
    links[parent, int(links[parent, LEFT] != old)] = new


@exact_kernel
def _enclose(links: Links, boxes: Floats, node: int) -> None:
    left, right = links[node, LEFT], links[node, RIGHT]
    links[node, SIZE] = links[left, SIZE] + links[right, SIZE]
    for low in range(0, boxes.shape[1] - 1, 2):
        boxes[node, low] = min(boxes[left, low], boxes[right, low])
        boxes[node, low + 1] = max(boxes[left, low + 1], boxes[right, low + 1])
