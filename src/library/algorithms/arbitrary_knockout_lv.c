/*
 * Arbitrary-Knockout-LV, which is not in the paper. The average processor reads O(1) times.
 *
 * Processors contend for positions in about n bins. Each group of 8 bins elects a speaker, who
 * counts the group's positions and ranks the group in a knockout tree. The others pause, and read
 * their group's answer once. If the total is not n, all start again. This is Theorem A in
 * docs/proofs.md.
 */
#include <anonpram/algorithm.h>

enum {
    LARGEST_GROUP = 8,
    COUNT_BITS = 4, /* hold a bin's count, which is at most 15 for n up to 2^24 and beta up to 16 */
    ALL_COUNTS_BITS = LARGEST_GROUP * COUNT_BITS
};

/* What every processor works out from n and beta. */
struct plan {
    uint64_t labels;
    uint32_t groups;
    uint16_t group_size; /* in bins */
    uint16_t steps;      /* of contention, and so the most positions that a bin gives out */
};

/*
 * An attempt fails if a bin overflows, or if two in a bin draw one label. Each risk is O(2^-beta).
 */
static struct plan make_plan(uint64_t n, double beta)
{
    const double odds = exp2(beta);
    struct plan plan = {.labels = pram_round_up(8 * odds) * n,
                        .groups = (uint32_t)((n + LARGEST_GROUP - 1) / LARGEST_GROUP),
                        .group_size = (uint16_t)(n < LARGEST_GROUP ? n : LARGEST_GROUP)};
    const double bins = (double)plan.groups * plan.group_size;
    /* C(n, steps + 1) / bins^steps bounds the chance that some bin holds more than `steps`. */
    for (double overflow = (double)n; overflow * 2 * odds > 1; plan.steps++)
        overflow *= (double)(n - plan.steps - 1) / ((plan.steps + 2) * bins);
    return plan;
}

/* A bid holds its step in the low bits. So once contention is over, a bin holds its own count. */
static uint64_t bid(uint64_t label, uint64_t step)
{
    return label << COUNT_BITS | step;
}

static uint64_t count_in(uint64_t word)
{
    return word & ((1U << COUNT_BITS) - 1);
}

struct standing {
    uint32_t position; /* in the bin, or 0 for one who never won a step */
    bool is_speaker;
};

/*
 * In each step, those who have no position yet bid for their bin, and the winner takes that step as
 * its position. The election shares the first step, because two reads in a row cost only one wait.
 */
static struct standing contend(pram_processor *self, const struct plan *plan, pram_address Bin,
                               pram_address Group)
{
    const uint64_t label = pram_random(self, plan->labels - 1);
    pram_write(self, Bin, bid(label, 1));
    pram_write(self, Group, label);
    bool has_won = pram_read(self, Bin) == bid(label, 1);
    const bool is_speaker = pram_read(self, Group) == label;
    uint32_t step = 1;
    while (!has_won && step < plan->steps)
        has_won = pram_claim(self, Bin, bid(label, ++step));
    pram_pause(self, (uint64_t)(plan->steps - step) * PRAM_CLAIM_ROUNDS);
    return (struct standing){has_won ? step : 0, is_speaker};
}

/* The sum of the first few of a group's counts, which lie side by side in one word. */
static uint64_t add_counts(uint64_t counts, uint64_t bins)
{
    uint64_t sum = 0;
    for (; bins > 0; bins--, counts >>= COUNT_BITS)
        sum += count_in(counts);
    return sum;
}

/* These two return the group's answer: its first name, or 0 to start again, above its counts. */
static uint64_t speak(pram_processor *self, const struct plan *plan, const pram_knockout_tree *tree,
                      uint64_t group, pram_address First_Bin, pram_address Group)
{
    uint64_t counts = 0;
    for (uint64_t i = 0; i < plan->group_size; i++)
        counts |= count_in(pram_read(self, First_Bin + i)) << i * COUNT_BITS;
    const uint64_t weight = add_counts(counts, plan->group_size);
    const uint64_t first_name = pram_rank_by_knockout(self, tree, group, weight);
    const uint64_t answer = first_name << ALL_COUNTS_BITS | counts;
    pram_write(self, Group, answer);
    pram_pause(self, 1);
    return answer;
}

static uint64_t await_answer(pram_processor *self, const struct plan *plan,
                             const pram_knockout_tree *tree, pram_address Group)
{
    /* The speaker reads the bins, ranks the group, and writes the answer. */
    pram_pause(self, plan->group_size + pram_rank_by_knockout_rounds(tree) + 1);
    return pram_read(self, Group);
}

static uint64_t run(pram_processor *self, const pram_parameters *given)
{
    const struct plan plan = make_plan(given->n, given->beta);
    const uint64_t bins = (uint64_t)plan.groups * plan.group_size;
    for (;;) {
        pram_count_attempt(self);
        const pram_address Bin = pram_reserve(self, "Bin", bins);
        const pram_address Group = pram_reserve(self, "Group", plan.groups);
        const pram_knockout_tree tree = pram_reserve_knockout_tree(self, plan.groups, given->n);

        pram_phase(self, "Contend, and elect the speakers");
        const uint64_t bin = pram_random(self, bins - 1);
        pram_note(self, "bin", bin);
        const uint64_t group = bin / plan.group_size;
        const uint64_t bins_before = bin % plan.group_size;
        const struct standing own = contend(self, &plan, Bin + bin, Group + group);
        pram_note(self, "position", own.position);

        pram_phase(self, "Add up the bins");
        const uint64_t answer = own.is_speaker ? speak(self, &plan, &tree, group,
                                                       Bin + bin - bins_before, Group + group)
                                               : await_answer(self, &plan, &tree, Group + group);
        const uint64_t first_name = answer >> ALL_COUNTS_BITS;
        if (first_name != 0)
            return pram_take_name(self,
                                  first_name + add_counts(answer, bins_before) + own.position - 1);
    }
}

static void estimate(const pram_parameters *given, uint64_t processors, pram_cost *cost)
{
    const double n = (double)processors;
    cost->operations = 8 * n;
    cost->addresses = 1.3 * n;
    cost->cells = n;
    cost->label_bits = given->beta + 3 + log2(n);
}

const pram_algorithm PRAM_DESCRIPTOR(arbitrary_knockout_lv) = {
    .size = sizeof(pram_algorithm),
    .name = "arbitrary-knockout-lv",
    .run = run,
    .model = PRAM_MODEL_ARBITRARY,
    .las_vegas = true,
    .default_beta = 3,
    .beta_to = 16,
    .beta_why = "a group's counts may not fit in one register",
    .bounds = {"O(n)", "O(log n)", "O(n log n)"},
    .estimate = estimate,
};
