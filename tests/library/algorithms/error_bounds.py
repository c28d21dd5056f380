"""Upper bounds on duplicates at small n, for arbitrary-knockout-mc and common-duel-mc.

They are the bounds of Theorems G and H in docs/proofs.md, taken at each level J with its exact
probability on Common. On Arbitrary the same levels never give a lower J, whichever writes win.
"""
import collections
import math
import sys

LOW_LEVELS = 4


def level_distribution(n):
    """P(J = j). Of the processors that reach a level, each stops there with probability 1/2."""
    distribution = collections.Counter()
    states = {(n, 0): 1.0}  # by the processors that go higher, and the level agreed so far
    for level in range(1, n + LOW_LEVELS + 2):
        following = collections.Counter()
        for (left, agreed), chance in states.items():
            for owners in range(left + 1):
                both = chance * math.comb(left, owners) / 2**left
                if owners and (level <= LOW_LEVELS or agreed == level - 1):
                    following[left - owners, level] += both
                elif level <= LOW_LEVELS:
                    following[left - owners, agreed] += both
                else:
                    distribution[agreed] += both
        states = following
    return distribution


def knockout_attempt(n, level, margin):
    """Bounds on the chances that an attempt errs, and that it is vetoed."""
    bins, steps = 2**level, min(level + 6, 15)
    return (math.comb(n, 2) / bins / 2**(level + math.ceil(margin)),
            min(1, math.comb(n, steps + 1) / bins**steps))


def duel_attempt(n, level, margin):
    landing = (n - 1) / (16 * 2**level)
    shared = min(1, n * landing / 2 * (1 / 30 + 1.5 * landing)**math.ceil(level / 2))
    return shared * 30.0**-math.ceil(margin / math.log2(30)), shared


ATTEMPTS = {"arbitrary-knockout-mc": knockout_attempt, "common-duel-mc": duel_attempt}


def bound_on_duplicates(algorithm, n, beta):
    errs = is_vetoed = 0
    for level, chance in level_distribution(n).items():
        error, veto = ATTEMPTS[algorithm](n, level, beta * max(level, 22))
        errs += chance * error
        is_vetoed += chance * veto
    return errs / (1 - is_vetoed)


if __name__ == "__main__":
    for name in ATTEMPTS:
        bounds = (bound_on_duplicates(name, n, float(sys.argv[1])) for n in (2, 3, 8, 16))
        print(name, *(f"{bound:.3g} = 2^{math.log2(bound):.1f}" for bound in bounds), sep=", ")
