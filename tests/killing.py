"""Killing a computation again and again, in this process, until it gets through."""

import itertools
import pickle

from ecosemble.io.resuming import keeping


class Killed(BaseException):
    pass


class MortalStore:
    """Keeps pickles in memory, and kills the job just before every so many saves."""

    def __init__(self, saves_per_life):
        self.files, self.resumed, self.saves_per_life, self.saves = {}, set(), saves_per_life, 0

    def load(self, name):
        if name not in self.files:
            return None
        self.resumed.add(name.split("-")[0])
        return pickle.loads(self.files[name])

    def save(self, name, value):
        self.saves += 1
        if self.saves % (self.saves_per_life + 1) == 0:
            raise Killed
        self.files[name] = pickle.dumps(value, pickle.HIGHEST_PROTOCOL)
        return True

    def remove(self, name):
        del self.files[name]


def through_kills(compute, saves_per_life):
    """Returns what `compute(threads)` gives in the end, and the names of the loops that were resumed."""
    store = MortalStore(saves_per_life)
    for _, threads in zip(range(1000), itertools.cycle([2, 1])):
        try:
            with keeping(store, interval=0):
                return compute(threads), store.resumed
        except Killed:
            pass
    raise AssertionError("It made no headway between the kills.")
