"""format-lanes.md, "The model" and "Lessons". The page's `trail."name"[i]` is the key `("trail", "name", i)` here."""
import itertools
import re
from collections.abc import Iterator
from functools import cache

from .basics import clamp, width
from .nodes import Key, Model, Node, NodeDecoder, start_edits
from .ranges import squash, stretch

STEPS = """ends[2][2][16] any_kind[4] kind[6][6][3][4] any_order[4][16] order[4][8][3][16] digits[4]:D
    drops_substitution[8][2] home[2] previous[2][2] nothing[2] own[2] below:N donor:N layer[2]:N"""
GROUPS = [
    ("head", """blocks:N has_trail[2] trail_size:N more[4] same_source[4] same_window[4] source:N window[2]:N layer:N
        size[3]:N"""),
    ("trail", """guides:N usual_guide[2] donor:N block:O same kind[8][4] run_length:N fill_is_n letter[128]
        fill_length:N entry[8][4] recent[2][16] jump[3]:O turns[2] entry_shift[2]:O in_reference[2] part_offset:N
        follows[2][16] known[4][2] same_guide[3] guide[16] rank[3]:N exact[2][2] goes_on[2][2]
        exit_shift[2]:O to_the_end[2] short_of_end:N span[3]:N same_layer[3][3] next_layer[2][2] layer:N sync[6]:O"""),
    ("pane", "as_home[2][2]"),
    ("edit_steps", STEPS),
    ("", """more_edits[16][2] any_order[32] order[20][4][32] gap_digits:D any_frame[4] frame[4][4][3][4] any_indel
        indel[6][4][2] deletes[6] also_inserts[6] whole_units[2] size[5]:N duplicates[6][3] any_base[4][4]
        base[4][4][4][4] any_transition[4] transition[3][64] any_transversion[4] transversion[2][64]"""),
    ("mask_steps", STEPS),
    ("masks", "gap[3]:N is_n[2] letter[128] covers[2] to_the_end length[3]:N start[2]:O end[3]:O"),
]
LEVELS, LEVEL_STEP, TAUGHT_COUNT = 64, 88, 60


def keys_of_kind(kind: str) -> list[Key]:
    """The nodes of a set of digits, of a number or of an offset, or else one node."""
    if kind == "D":
        exact: list[Key] = [("exact", order, at) for order in range(7) for at in range(2**order)]
        return [("unused",), *exact, *(("shaped", order, at) for order in range(24) for at in range(4))]
    if kind == "N":
        return [*(("orders", at) for at in range(64)), *(("digits", *key) for key in keys_of_kind("D"))]
    if kind == "O":
        return [*(("distance", *key) for key in keys_of_kind("N")), ("before", 0), ("before", 1)]
    return [()]


def keys_of_group(group: str, fields: str) -> Iterator[Key]:
    for field in fields.split():
        shape, _, kind = field.partition(":")
        name, *sizes = re.findall(r"\w+", shape)
        for *indices, key in itertools.product(*(range(int(size)) for size in sizes), keys_of_kind(kind)):
            yield (group, name, *indices, *key) if group else (name, *indices, *key)


@cache
def node_order() -> list[Key]:
    return [key for group in GROUPS for key in keys_of_group(*group)]


def start_steps(model: Model, steps: str) -> None:
    for aside, away, room in itertools.product((0, 1), (0, 1), range(16)):
        model.percent((steps, "ends", aside, away, room), 10 if aside else 80 if room < 6 else 35 if room < 9 else 4, 2)
    model.percent((steps, "any_kind", 0), 70, 2)
    model.expect_small((steps, "below"), 1)
    for i in 0, 1:
        model.percent((steps, "nothing", i), 15, 2)
        model.percent((steps, "own", i), 15, 2)
        model.expect_small((steps, "layer", i), 0)


def start_trail(model: Model) -> None:
    model.percent(("trail", "usual_guide", 0), 90, 4)
    model.percent(("trail", "fill_is_n"), 90, 2)
    model.expect_small(("trail", "block", "distance"), 0)
    for name in "guides", "layer":
        model.expect_small(("trail", name), 2)
    for i in range(16):
        model.percent(("trail", "follows", 0, i), 80, 2)
    for i in range(6):
        model.expect_small(("trail", "sync", i, "distance"), 4)
    for i in range(3):
        model.expect_small(("trail", "rank", i), 2)
        model.expect_small(("trail", "span", i), 5)
        model.expect_small(("trail", "jump", i, "distance"), 5)
        for j in range(3):
            model.percent(("trail", "same_layer", i, j), 90, 2)


def built_in_lane_model() -> Model:
    model = Model()
    model.expect_small(("head", "source"), 3)
    model.expect_small(("head", "layer"), 0)
    for i in 0, 1:
        model.expect_small(("head", "window", i), 0)
        model.percent(("pane", "as_home", 0, i), 5, 2)
        model.percent(("pane", "as_home", 1, i), 80, 2)
        model.percent(("masks", "covers", i), 95, 4)
    start_trail(model)
    start_steps(model, "edit_steps")
    start_steps(model, "mask_steps")
    start_edits(model)
    return model


def level_of(node: Node) -> int:
    return clamp((stretch(node.probability()) + LEVEL_STEP // 2) // LEVEL_STEP + LEVELS // 2, 0, LEVELS - 1)


def after_lesson(coder: NodeDecoder, taught: Model) -> Model:
    """The coder's own model is the lesson's, and starts empty."""
    model, keys, at = taught.clone(), node_order(), 0
    while (at := at + coder.number(("skip",), len(keys) - at)) < len(keys):
        node = model[keys[at]]
        if node.count == TAUGHT_COUNT:
            level = coder.offset(("shift",), level_of(node), 0, LEVELS - 1)
        else:
            level = coder.tree(("level", node.count > 0), width(LEVELS - 1), LEVELS - 1)
        node.become(squash((level - LEVELS // 2) * LEVEL_STEP), TAUGHT_COUNT)
        at += 1
    return model
