"""Splits a program by time into a master problem and blocks."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from quartier.formulation.program import Program

BLOCK_STEPS = 168
MASTER = -1
MOST_MASTER_COLUMNS = 30_000


class NotDecomposableError(Exception):
    """The decomposition cannot help with this program; the text says why."""


class LooksUnboundedError(NotDecomposableError):
    """The program looks unbounded, which the decomposition cannot prove."""


@dataclass(frozen=True, eq=False)
class Part:
    """Some columns and rows of the split program, by their positions in it."""

    columns: np.ndarray
    rows: np.ndarray
    matrix: sparse.csr_array
    row_lower: np.ndarray
    row_upper: np.ndarray
    lower: np.ndarray
    upper: np.ndarray
    cost: np.ndarray
    integer: np.ndarray


@dataclass(frozen=True, eq=False)
class BlockPart:
    """A block's own part, and its terms in the master's columns `linked`, which lie within `link_bounds`."""

    own: Part
    linked: np.ndarray
    links: sparse.csr_array
    link_bounds: tuple[np.ndarray, np.ndarray]


@dataclass(frozen=True, eq=False)
class Split:
    """The program with one more column and row for each block's share of each row that spans blocks.

    `shares` gives these shares from a point of the program; fixed columns are left out and cost `offset`.
    `design` marks the master's columns that have no time, such as capacities.
    """

    master: Part
    blocks: list[BlockPart]
    shares: sparse.csr_array
    share_of_row: np.ndarray
    offset: float
    block_of_step: np.ndarray
    design: np.ndarray

    def master_values(self, x: np.ndarray) -> np.ndarray:
        return np.concatenate([x, self.shares @ x])[self.master.columns]


def blocks_of_steps(period_of: np.ndarray, hours: np.ndarray) -> np.ndarray:
    """Number the steps by block: each period is cut into runs of about BLOCK_STEPS, a short model into four."""
    length = min(BLOCK_STEPS, max(len(period_of) // 4, 1))
    day = round(24 / hours[0])
    if length == BLOCK_STEPS and 1 < day <= 2 * length:  # whole days, so that no day's balance spans two blocks
        length = round(length / day) * day or day
    counts = np.bincount(period_of)
    pieces = np.maximum(np.round(counts / length).astype(int), 1)
    firsts = np.cumsum(pieces) - pieces
    within = np.arange(len(period_of)) - (np.cumsum(counts) - counts)[period_of]
    return firsts[period_of] + np.minimum(within // length, pieces[period_of] - 1)


def split(program: Program, offset: float) -> Split:
    block_of_step = blocks_of_steps(program.period_of, program.hours)
    per_year = block_of_step.max() + 1

    def home(year: np.ndarray, step: np.ndarray) -> np.ndarray:
        return np.where((year >= 0) & (step >= 0), year * per_year + block_of_step[step], MASTER)

    fixed = program.lower == program.upper
    held = np.where(fixed, program.lower, 0.0)
    shift = program.matrix @ held
    entries = program.matrix.tocoo()
    live = ~fixed[entries.col] & (entries.data != 0)
    row, column, data = entries.row[live], entries.col[live], entries.data[live]
    block, row_home = home(*program.columns.timing[:2]), home(*program.rows.timing[:2])

    # What a step's row takes from another block, such as the level before it, is decided by the master.
    foreign = (row_home[row] != MASTER) & (block[column] != MASTER) & (block[column] != row_home[row])
    block[column[foreign]] = MASTER
    timed = block[column] != MASTER
    count = len(row_home)
    first, last = np.full(count, np.iinfo(int).max), np.full(count, MASTER)
    np.minimum.at(first, row[timed], block[column[timed]])
    np.maximum.at(last, row[timed], block[column[timed]])
    spans = (last != MASTER) & (first != last)

    # A row that spans blocks, such as a yearly limit, becomes a sum of shares; each block keeps to its share.
    moved = timed & spans[row]
    pairs, share = np.unique(row[moved] * np.int64(block.max() + 1) + block[column[moved]], return_inverse=True)
    share_row, share_block = np.divmod(pairs, max(block.max() + 1, 1))
    shares = sparse.csr_array((data[moved], (share, column[moved])), shape=(len(pairs), len(block)))
    rest = sparse.csr_array((data[~moved], (row[~moved], column[~moved])), shape=program.matrix.shape)
    sums = sparse.csr_array((np.ones(len(pairs)), (share_row, np.arange(len(pairs)))), shape=(count, len(pairs)))
    least, most = activity_range(shares, program.lower, program.upper)
    capped, floored = np.isfinite(program.row_upper[share_row]), np.isfinite(program.row_lower[share_row])
    whole = Part(
        columns=np.arange(len(block) + len(pairs)),
        rows=np.arange(count + len(pairs)),
        matrix=sparse.block_array([[rest, sums], [shares, -sparse.eye_array(len(pairs))]], format="csr"),
        row_lower=np.concatenate([program.row_lower - shift, np.where(floored, 0.0, -np.inf)]),
        row_upper=np.concatenate([program.row_upper - shift, np.where(capped, 0.0, np.inf)]),
        lower=np.concatenate([program.lower, least]),
        upper=np.concatenate([program.upper, most]),
        cost=np.concatenate([program.cost, np.zeros(len(pairs))]),
        integer=np.concatenate([program.integer, np.zeros(len(pairs), bool)]),
    )
    column_block = np.concatenate([np.where(fixed, MASTER - 1, block), np.full(len(pairs), MASTER)])
    master, blocks = _parts(whole, column_block, np.concatenate([np.where(spans, MASTER, last), share_block]))
    return Split(
        master,
        blocks,
        shares,
        share_row,
        offset + float(program.cost @ held),
        block_of_step,
        np.append(program.columns.timing[1] < 0, np.zeros(len(pairs), bool))[master.columns],
    )


def activity_range(matrix: sparse.csr_array, lower: np.ndarray, upper: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The least and the most that each row can be within the bounds of its columns."""
    rows = np.repeat(np.arange(matrix.shape[0]), np.diff(matrix.indptr))
    with np.errstate(invalid="ignore"):
        ends = [np.where(matrix.data == 0, 0.0, matrix.data * bound[matrix.indices]) for bound in (lower, upper)]
    least, most = (np.bincount(rows, pick(*ends), matrix.shape[0]) for pick in (np.minimum, np.maximum))
    return least, most


def _parts(whole: Part, column_block: np.ndarray, row_block: np.ndarray) -> tuple[Part, list[BlockPart]]:
    names = np.unique(np.append(column_block[column_block >= MASTER], MASTER))
    columns, rows = (_members(owner, names) for owner in (column_block, row_block))
    if len(names) == 1:
        raise NotDecomposableError("it has no operation to split")
    if len(columns[0]) > MOST_MASTER_COLUMNS:
        raise NotDecomposableError(f"{len(columns[0]):,} variables tie its weeks together")
    position = np.zeros(len(column_block), dtype=np.int32)
    for members in columns:
        position[members] = np.arange(len(members))

    def terms(own_rows: np.ndarray, owner: int, width: int) -> sparse.csr_array:
        entries = whole.matrix[own_rows].tocoo()
        keep = column_block[entries.col] == owner
        cells = (entries.row[keep], position[entries.col[keep]])
        return sparse.csr_array((entries.data[keep], cells), shape=(len(own_rows), width))

    parts = [
        Part(
            c,
            r,
            terms(r, name, len(c)),
            whole.row_lower[r],
            whole.row_upper[r],
            *(a[c] for a in (whole.lower, whole.upper, whole.cost, whole.integer)),
        )
        for name, c, r in zip(names, columns, rows, strict=True)
    ]
    master, blocks = parts[0], []
    for part in parts[1:]:
        links = terms(part.rows, MASTER, len(master.columns))
        linked = np.unique(links.indices)
        blocks.append(BlockPart(part, linked, links[:, linked], (master.lower[linked], master.upper[linked])))
    return master, blocks


def _members(owner: np.ndarray, names: np.ndarray) -> list[np.ndarray]:
    order = np.argsort(owner, kind="stable")
    starts, ends = (np.searchsorted(owner[order], names, side=side) for side in ("left", "right"))
    return [order[start:end] for start, end in zip(starts, ends, strict=True)]
