/*
 * Ranking by knockout computes prefix sums in a tree of radix 3. Only a few processors climb it to
 * the top.
 *
 * At each level a climber writes its subtree's weight, and reads the weights of its two siblings.
 * At the lowest levels only the first occupied child of each node climbs on. The others are knocked
 * out: they pause, and later read their parent's first name from the one who went on.
 *
 * The radix is 3 because the engine answers two reads in a row with one wait. docs/proofs.md has
 * the proof, under "Ranking by knockout".
 */
#include <anonpram/procedures.h>

enum {
    RADIX = 3,
    ROUNDS_PER_LEVEL = RADIX,     /* one write, and a read of each sibling */
    ROUNDS_PER_RELAY = 2,         /* one write of a first name, and one read of it */
    ROUNDS_FOR_VETO = 1,          /* one read, by those who reach the root */
    LEVELS_WITHOUT_KNOCKOUTS = 2, /* at the top, a relay would cost more than it saves */
    FEWEST_TO_KNOCK_OUT = 28      /* processors; the same goes for fewer than this */
};

/* A place in the tree. The levels lie one after another in memory, with the leaves first. */
struct node {
    pram_address Level; /* the register of the level's node 0 */
    uint64_t width;     /* the nodes in the level */
    uint64_t index;
};

static uint64_t count_parents(uint64_t nodes)
{
    return (nodes + RADIX - 1) / RADIX;
}

/* Each level is padded to whole families, so that every node has two siblings to read. */
static struct node parent_of(struct node node)
{
    const uint64_t parents = count_parents(node.width);
    return (struct node){node.Level + RADIX * parents, parents, node.index / RADIX};
}

static pram_address register_above(const pram_knockout_tree *tree, uint64_t leaf, uint32_t level)
{
    struct node node = {tree->Node, tree->leaves, leaf};
    for (; level > 0; level--)
        node = parent_of(node);
    return node.Level + node.index;
}

/* Knocks out until those who climb on read O(n) times in all. */
static uint32_t count_knockouts(uint64_t leaves, uint32_t levels, uint64_t n)
{
    uint32_t knockouts = 0;
    for (uint64_t climbers = leaves;
         n >= FEWEST_TO_KNOCK_OUT && knockouts + LEVELS_WITHOUT_KNOCKOUTS < levels &&
         climbers > n / RADIX / levels;
         climbers = count_parents(climbers))
        knockouts++;
    return knockouts;
}

pram_knockout_tree pram_reserve_knockout_tree(pram_processor *self, uint64_t leaves, uint64_t n)
{
    if (leaves < 1 || leaves > UINT64_MAX / 2)
        pram_fail(self, "pram_reserve_knockout_tree needs from 1 to 2^63 - 1 leaves");
    struct node root = {.width = leaves};
    uint32_t levels = 0;
    for (; root.width > 1; root = parent_of(root))
        levels++;
    /* The root needs no register, so its address is the count of those below it. */
    return (pram_knockout_tree){.Node = pram_reserve(self, "Node", root.Level),
                                .leaves = leaves,
                                .n = n,
                                .levels = levels,
                                .knockouts = count_knockouts(leaves, levels, n)};
}

/* What a processor knows when it has stopped climbing. */
struct climb {
    pram_ranking sums;    /* within the subtree that it last reached */
    uint32_t levels_won;  /* it went on from this many of the levels with knockouts */
    uint64_t left_behind; /* a bit for each of those at which somebody else was knocked out */
};

static struct climb climb_tree(pram_processor *self, const pram_knockout_tree *tree, uint64_t leaf,
                               uint64_t weight)
{
    struct climb climb = {.sums = {.before = 0, .total = weight}};
    struct node node = {tree->Node, tree->leaves, leaf};
    for (uint32_t level = 0; level < tree->levels; level++, node = parent_of(node)) {
        const uint64_t own = climb.sums.total;
        pram_write(self, node.Level + node.index, own);
        for (uint64_t step = 1; step < RADIX; step++) {
            const uint64_t place = node.index % RADIX;
            const uint64_t sibling = node.index - place + (place + step) % RADIX;
            const uint64_t its_weight = pram_read(self, node.Level + sibling);
            climb.sums.total += its_weight;
            climb.sums.before += sibling < node.index ? its_weight : 0;
        }
        if (level >= tree->knockouts)
            continue;
        if (climb.sums.before != 0)
            break;
        climb.levels_won++;
        climb.left_behind |= (uint64_t)(climb.sums.total != own) << level;
    }
    return climb;
}

/* For one who was knocked out at that level: waits until its parent's first name is there. */
static uint64_t await_relay(pram_processor *self, const pram_knockout_tree *tree, uint64_t leaf,
                            uint32_t level, uint64_t rounds_at_root)
{
    const uint64_t levels_above = tree->levels - level - 1;
    const uint64_t relays_above = tree->knockouts - level - 1;
    pram_pause(self, ROUNDS_PER_LEVEL * levels_above + rounds_at_root +
                         ROUNDS_PER_RELAY * relays_above + 1);
    return pram_read(self, register_above(tree, leaf, level + 1));
}

/*
 * The caller's leaf is the first of every subtree that it won, so they all begin at its own first
 * name. It writes that at once to each of them, since the engine lets writes run only a few rounds
 * ahead without a wait. A node's weight has been read by now, so its register is free.
 */
static void relay(pram_processor *self, const pram_knockout_tree *tree, uint64_t leaf,
                  const struct climb *climb, uint64_t first_name)
{
    uint64_t rounds_left = (uint64_t)ROUNDS_PER_RELAY * climb->levels_won;
    for (uint32_t level = climb->levels_won; level-- > 0;) {
        if (climb->left_behind >> level & 1) {
            pram_write(self, register_above(tree, leaf, level + 1), first_name);
            rounds_left--;
        }
    }
    pram_pause(self, rounds_left);
}

/*
 * Those who reach the root decide whether the ranking stands. They read `Veto`, or without one they
 * compare the root's weight with n.
 */
static uint64_t rank(pram_processor *self, const pram_knockout_tree *tree, uint64_t leaf,
                     uint64_t weight, bool has_veto, pram_address Veto)
{
    if (leaf >= tree->leaves || weight == 0)
        pram_fail(self, "ranking by knockout needs a leaf below the number of leaves, and a weight "
                        "of at least 1");
    const struct climb climb = climb_tree(self, tree, leaf, weight);
    /* The first name of the subtree that the caller last reached, or 0 if the ranking is void. */
    uint64_t start;
    if (climb.levels_won < tree->knockouts)
        start = await_relay(self, tree, leaf, climb.levels_won, has_veto ? ROUNDS_FOR_VETO : 0);
    else if (has_veto)
        start = pram_read(self, Veto) == 0;
    else
        start = climb.sums.total == tree->n;
    const uint64_t first_name = start == 0 ? 0 : start + climb.sums.before;
    relay(self, tree, leaf, &climb, first_name);
    return first_name;
}

uint64_t pram_rank_by_knockout(pram_processor *self, const pram_knockout_tree *tree, uint64_t leaf,
                               uint64_t weight)
{
    return rank(self, tree, leaf, weight, false, 0);
}

uint64_t pram_rank_unless_vetoed(pram_processor *self, const pram_knockout_tree *tree,
                                 uint64_t leaf, uint64_t weight, pram_address Veto)
{
    return rank(self, tree, leaf, weight, true, Veto);
}
