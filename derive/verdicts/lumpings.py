"""The blocks of states that some lumpings, applied in turn, leave of a chain."""

from collections.abc import Mapping, Sequence

from derive.kernel.chains.chain import Chain
from derive.kernel.chains.lumping import Lumping
from derive.kernel.errors import require
from derive.names import subscripts
from derive.verdicts.findings import Group


def blocks(whole: Chain, lumpings: Sequence[Lumping]) -> dict[int, list[int]]:
    """The states of the whole chain that each state of the last lumped chain stands for."""
    found = {state: [state] for state in whole.rows}
    for by in lumpings:
        require(type(by) is Lumping and by.whole is whole, "not a lumping of this chain")
        found = {b: sorted(s for m in ms for s in found[m]) for b, ms in by.members.items()}
        whole = by.merged
    return found


def named_blocks(blocks: Mapping[int, Sequence[int]], states: Sequence[str]) -> dict[int, Group]:
    """Each block with the subscript that it has in formulas: B1, B2, or that of its one state."""
    labels, found, count = subscripts(states), {}, 0
    stem = next((x for x in "BGZ" if not any(label.startswith(x) for label in labels)), "BB")
    for block, members in sorted(blocks.items()):
        count += len(members) > 1
        name = f"{stem}{count}" if members[1:] else labels[members[0]]
        found[block] = Group(name, tuple(states[i] for i in members))
    return found
