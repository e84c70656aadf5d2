"""Which moves a problem gets. That depends on the problem, and never on the function that the user called."""

from ecosemble.sampling.moves.coexistence import RowMoves
from ecosemble.sampling.moves.kind import Moves
from ecosemble.sampling.moves.trajectories import TrajectoryMoves
from ecosemble.sampling.moves.windows import WindowMoves
from ecosemble.sampling.problem import Problem

# The fastest first. The last is valid for every problem.
_MOVES: tuple[type[Moves], ...] = (RowMoves, TrajectoryMoves, WindowMoves)


def moves_for(problem: Problem) -> type[Moves]:
    return next(moves for moves in _MOVES if moves.valid_for(problem))
