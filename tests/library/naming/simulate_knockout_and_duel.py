"""Print the rows of expected.csv for arbitrary-knockout-lv and common-duel-lv.

This follows docs/model.md and docs/proofs.md, and was written without reading the C code.
"""
import collections
import itertools
import math
import random
import statistics

TRIALS = 40000
QUANTITIES = ("attempts", "rounds", "reads", "writes", "random_bits")


def least(holds):
    return next(i for i in itertools.count() if holds(i))


def draw(cost, values):
    cost["random_bits"] += (values - 1).bit_length()
    return random.randrange(values)


def arbiter(writes):
    """Return the value that stays in each register, given (register, value) pairs."""
    offered = collections.defaultdict(set)
    for register, value in writes:
        offered[register].add(value)
    return {register: random.choice(sorted(values)) for register, values in offered.items()}


def rank_by_knockout(cost, n, m, leaves):
    """Charge for callers at these leaves, of which some may be equal."""
    height = least(lambda h: 3**h >= m)
    knockouts = 0 if n < 28 else least(
        lambda k: k >= height - 2 or math.ceil(m / 3**k) <= n / (3 * height))
    cost["rounds"] += 3 * height + 2 * knockouts
    nodes = leaves
    for level in range(height):
        cost["writes"] += len(nodes)
        cost["reads"] += 2 * len(nodes)
        if level < knockouts:
            occupied = set(nodes)
            winners = [v for v in nodes if occupied.isdisjoint(range(v - v % 3, v))]
            cost["reads"] += len(nodes) - len(winners)
            cost["writes"] += sum(
                not occupied.isdisjoint(range(v + 1, v - v % 3 + 3)) for v in winners)
            nodes = winners
        nodes = [v // 3 for v in nodes]


def knockout_attempt(cost, n, beta):
    groups, size = math.ceil(n / 8), min(8, n)
    bins = groups * size
    steps = least(lambda d: math.comb(n, d + 1) / bins**d <= 2**-(beta + 1))
    labels = math.ceil(8 * 2**beta) * n
    balls = [(draw(cost, bins), draw(cost, labels)) for _ in range(n)]

    waiting, places = balls, 0
    for _ in range(steps):
        cost.update(rounds=2, reads=len(waiting), writes=len(waiting))
        served = arbiter(waiting)
        places += len(served)
        waiting = [(b, label) for b, label in waiting if served[b] != label]

    cost.update(rounds=2, reads=n, writes=n)
    elected = arbiter((b // size, label) for b, label in balls)
    speakers = [b // size for b, label in balls if elected[b // size] == label]

    cost.update(rounds=size, reads=size * len(speakers))
    rank_by_knockout(cost, n, groups, speakers)
    cost.update(rounds=2, reads=n - len(speakers), writes=len(speakers))
    return places == n


def duel_attempt(cost, n, beta):
    balls = [draw(cost, 9 * n) for _ in range(n)]
    for _ in range(least(lambda d: (n - 1) / 18 * (7 / 27)**d <= 2**-beta / 3)):
        cost.update(rounds=7, reads=n, writes=n)
        moments = [draw(cost, 6) for _ in balls]
        latest = {b: moment for moment, b in sorted(zip(moments, balls))}
        balls = [b if latest[b] == moment else draw(cost, 9 * n)
                 for moment, b in zip(moments, balls)]
    rank_by_knockout(cost, n, 9 * n, balls)
    return len(set(balls)) == n


def run(attempt, n, beta):
    cost = collections.Counter(attempts=1)
    while not attempt(cost, n, beta):
        cost["attempts"] += 1
    return cost


def main():
    random.seed(1)
    # Retries cause most of the variance, so the cases with knockouts take a large beta.
    for algorithm, attempt, cases in (
        ("arbitrary-knockout-lv", knockout_attempt, ((3, 0.5), (12, 0.5), (100, 6))),
        ("common-duel-lv", duel_attempt, ((2, 4), (5, 0.5), (12, 0.5), (90, 5))),
    ):
        for n, beta in cases:
            runs = [run(attempt, n, beta) for _ in range(TRIALS)]
            for quantity in QUANTITIES:
                sample = [cost[quantity] for cost in runs]
                print(f"{algorithm},{n},{beta},,{quantity},{statistics.fmean(sample):.5f},"
                      f"{statistics.stdev(sample):.4f},{TRIALS}")


if __name__ == "__main__":
    main()
