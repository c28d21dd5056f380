"""Print the rows of expected.csv for the knockout and duel algorithms, -lv and -mc.

This follows docs/model.md and docs/proofs.md, and was written without reading the C code.
"""
import collections
import itertools
import math
import random
import statistics

TRIALS = 40000
MC_TRIALS = 10000
QUANTITIES = ("attempts", "rounds", "reads", "writes", "random_bits")
MOVES = list(itertools.permutations(range(6), 2))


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
    """Charge for callers at these leaves, of which some may be equal. Count those at the root."""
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
    return len(nodes)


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


def draw_levels(cost, n):
    """Return how many processors have each level."""
    return collections.Counter(1 + least(lambda _: draw(cost, 2)) for _ in range(n))


def agree_on_arbitrary(cost, n):
    owners = draw_levels(cost, n)
    cost.update(rounds=7, reads=n)
    offers = []
    for j, count in owners.items():
        if j >= 4:
            cost["writes"] += count
        if j >= 5:
            cost["reads"] += 2 * count
        if j <= 4 or (owners[j - 1] and not owners[j + 1]):
            cost["writes"] += count
            offers.append(j)
    late = [j for j in offers if j >= 5]
    return random.choice(late) if late else max(offers, default=0)


def agree_on_common(cost, n):
    owners = draw_levels(cost, n)
    cost.update(rounds=4, writes=sum(owners[j] for j in range(1, 5)))
    level = max((j for j in owners if j <= 4), default=0)
    for j in itertools.count(5):
        cost.update(rounds=2, reads=owners[j])
        if owners[j] and level == j - 1:
            cost["writes"] += owners[j]
            level = j
        if j >= 16 and j & (j - 1) == 0:
            cost.update(rounds=1, reads=n)
            if level < j:
                return level


def margin(level, beta):
    return beta * max(level, 22)


def veto_and_rank(cost, vetoes, size, m, leaves):
    cost.update(rounds=1, writes=vetoes)
    at_root = rank_by_knockout(cost, size, m, leaves)
    cost.update(rounds=1, reads=at_root)


def knockout_mc_attempt(cost, n, beta):
    level = agree_on_arbitrary(cost, n)
    bins = 2**level
    size = min(8, bins)
    bits = level + math.ceil(margin(level, beta))
    widths = [min(60, bits - start) for start in range(0, bits, 60)]
    balls = [(draw(cost, bins), [draw(cost, 2**width) for width in widths]) for _ in range(n)]

    waiting = balls
    for _ in range(min(level + 6, 15)):
        claiming = waiting
        for word in range(len(widths)):
            cost.update(rounds=2, reads=len(claiming), writes=len(claiming))
            served = arbiter((b, label[word]) for b, label in claiming)
            claiming = [(b, label) for b, label in claiming if served[b] == label[word]]
        placed = dict(claiming)
        waiting = [(b, label) for b, label in waiting if placed[b] != label]

    cost.update(rounds=2, reads=n, writes=n)
    elected = arbiter((b // size, label[0]) for b, label in balls)
    speakers = [b // size for b, label in balls if elected[b // size] == label[0]]

    cost.update(rounds=size, reads=size * len(speakers))
    veto_and_rank(cost, len(waiting), bins, bins // size, speakers)
    cost.update(rounds=2, reads=n - len(speakers), writes=len(speakers))
    return not waiting


def duel_with_moves(cost, balls):
    """Return the processors that lose."""
    moves = [MOVES[draw(cost, len(MOVES))] for _ in balls]
    cost.update(rounds=7, reads=2 * len(balls), writes=sum(2 - move.count(0) for move in moves))
    latest = {}
    for b, move in zip(balls, moves):
        latest[b] = tuple(map(max, latest.get(b, move), move))
    return [i for i, b in enumerate(balls) if moves[i] != latest[b]]


def duel_mc_attempt(cost, n, beta):
    level = agree_on_common(cost, n)
    size = 2**level
    duels = math.ceil(level / 2)
    assert duels <= 8, "looks are not simulated: no case here is large enough to have one"
    balls = [draw(cost, 16 * size) for _ in range(n)]
    for _ in range(duels):
        for loser in duel_with_moves(cost, balls):
            balls[loser] = draw(cost, 16 * size)
    losers = set()
    for _ in range(math.ceil(margin(level, beta) / math.log2(len(MOVES)))):
        losers.update(duel_with_moves(cost, balls))
    veto_and_rank(cost, len(losers), size, 16 * size, balls)
    return not losers


def run(attempt, n, beta):
    cost = collections.Counter(attempts=1)
    while not attempt(cost, n, beta):
        cost["attempts"] += 1
    return cost


def main():
    random.seed(1)
    # Retries cause most of the variance, so the cases with knockouts take a large beta.
    for algorithm, attempt, trials, cases in (
        ("arbitrary-knockout-lv", knockout_attempt, TRIALS, ((3, 0.5), (12, 0.5), (100, 6))),
        ("common-duel-lv", duel_attempt, TRIALS, ((2, 4), (5, 0.5), (12, 0.5), (90, 5))),
        # A beta of 1/32 makes labels collide, and one of 3 cuts them into two words.
        ("arbitrary-knockout-mc", knockout_mc_attempt, MC_TRIALS, ((3, 2), (12, 1 / 32), (40, 3))),
        ("common-duel-mc", duel_mc_attempt, MC_TRIALS, ((2, 2), (8, 0.5), (24, 0.25))),
    ):
        for n, beta in cases:
            runs = [run(attempt, n, beta) for _ in range(trials)]
            for quantity in QUANTITIES:
                sample = [cost[quantity] for cost in runs]
                print(f"{algorithm},{n},{beta},,{quantity},{statistics.fmean(sample):.5f},"
                      f"{statistics.stdev(sample):.4f},{trials}")


if __name__ == "__main__":
    main()
