/*
 * A contest is one attempt of either knockout algorithm.
 *
 * Processors contend for positions in their bins. Each group of 8 bins elects a speaker, who counts
 * the group's positions and ranks the group in a knockout tree. The others pause, and read their
 * group's answer once. docs/proofs.md has the analysis, under Theorems A and G.
 *
 * A fiber's frames are copied at each of its waits. So each stage is kept out of line, and its
 * variables are gone when the next one waits.
 */
#include <anonpram/procedures.h>

enum {
    GROUP = PRAM_CONTEST_GROUP,
    COUNT_BITS = 64 - PRAM_CONTEST_WORD_BITS, /* hold a bin's count of positions */
    ALL_COUNTS_BITS = GROUP * COUNT_BITS
};

/* What a processor has reserved for its contest. */
struct registers {
    pram_address Veto;  /* only where n is unknown */
    pram_address Bin;   /* its own */
    pram_address Group; /* its own */
    pram_knockout_tree tree;
};

static uint64_t group_size(const pram_contest *contest)
{
    return contest->bins < GROUP ? contest->bins : GROUP;
}

static void check_contest(pram_processor *self, const pram_contest *contest)
{
    if (contest->bin >= contest->bins || (contest->bins > GROUP && contest->bins % GROUP != 0))
        pram_fail(self, "pram_contend_for_name needs up to 8 bins or a multiple of 8, and a bin "
                        "below their number");
    if (contest->steps < 1 || contest->steps > PRAM_CONTEST_MOST_STEPS)
        pram_fail(self, "pram_contend_for_name needs from 1 to 15 steps");
    bool is_sound = contest->label && contest->label_words > 0;
    for (uint64_t i = 0; is_sound && i < contest->label_words; i++)
        is_sound = contest->label[i] >> PRAM_CONTEST_WORD_BITS == 0;
    if (!is_sound)
        pram_fail(self, "pram_contend_for_name needs a label of one or more words of 60 bits");
}

/* A bid holds its step in the low bits. So once contention is over, a bin holds its own count. */
static uint64_t bid(uint64_t word, uint64_t step)
{
    return word << COUNT_BITS | step;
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
 * In each step, those who have no position yet claim their bin with one word of their label after
 * another. Whoever loses a claim waits for the next step, and whoever wins them all takes this step
 * as its position. The election shares the first claim, because two reads in a row cost one wait.
 */
static __attribute__((noinline)) struct standing
contend(pram_processor *self, const pram_contest *contest, const struct registers *own)
{
    const uint64_t *label = contest->label;
    const uint64_t words = contest->label_words;
    pram_write(self, own->Bin, bid(label[0], 1));
    pram_write(self, own->Group, label[0]);
    bool is_winning = pram_read(self, own->Bin) == bid(label[0], 1);
    const bool is_speaker = pram_read(self, own->Group) == label[0];
    uint32_t step = 1;
    for (uint64_t word = 1;; word = 0) {
        for (; is_winning && word < words; word++)
            is_winning = pram_claim(self, own->Bin, bid(label[word], step));
        if (is_winning || step == contest->steps) {
            pram_pause(self, ((contest->steps - step + 1) * words - word) * PRAM_CLAIM_ROUNDS);
            return (struct standing){is_winning ? step : 0, is_speaker};
        }
        if (word < words)
            pram_pause(self, (words - word) * PRAM_CLAIM_ROUNDS);
        step++;
        is_winning = true;
    }
}

/* The sum of the first few of a group's counts, which lie side by side in one word. */
static uint64_t add_counts(uint64_t counts, uint64_t bins)
{
    uint64_t sum = 0;
    for (; bins > 0; bins--, counts >>= COUNT_BITS)
        sum += count_in(counts);
    return sum;
}

static __attribute__((noinline)) uint64_t
read_counts(pram_processor *self, const pram_contest *contest, const struct registers *own)
{
    const pram_address First_Bin = own->Bin - contest->bin % GROUP;
    const uint64_t bins = group_size(contest);
    uint64_t counts = 0;
    for (uint64_t i = 0; i < bins; i++)
        counts |= count_in(pram_read(self, First_Bin + i)) << i * COUNT_BITS;
    return counts;
}

/* These two return the group's answer: its first name, or 0 to start again, above its counts. */
static uint64_t speak(pram_processor *self, const pram_contest *contest,
                      const struct registers *own)
{
    const uint64_t counts = read_counts(self, contest, own);
    const uint64_t weight = add_counts(counts, GROUP);
    const uint64_t group = contest->bin / GROUP;
    const uint64_t first_name =
        contest->n ? pram_rank_by_knockout(self, &own->tree, group, weight)
                   : pram_rank_unless_vetoed(self, &own->tree, group, weight, own->Veto);
    const uint64_t answer = first_name << ALL_COUNTS_BITS | counts;
    pram_write(self, own->Group, answer);
    pram_pause(self, 1);
    return answer;
}

static uint64_t await_answer(pram_processor *self, const pram_contest *contest,
                             const struct registers *own)
{
    const uint64_t ranking = contest->n ? pram_rank_by_knockout_rounds(&own->tree)
                                        : pram_rank_unless_vetoed_rounds(&own->tree);
    /* The speaker reads the bins, ranks the group, and writes the answer. */
    pram_pause(self, group_size(contest) + ranking + 1);
    return pram_read(self, own->Group);
}

static __attribute__((noinline)) void
reserve_registers(pram_processor *self, const pram_contest *contest, struct registers *own)
{
    const uint64_t groups = (contest->bins - 1) / GROUP + 1;
    own->Veto = contest->n ? 0 : pram_reserve(self, "Veto", 1);
    own->Bin = pram_reserve(self, "Bin", contest->bins) + contest->bin;
    own->Group = pram_reserve(self, "Group", groups) + contest->bin / GROUP;
    own->tree = pram_reserve_knockout_tree(self, groups, contest->n ? contest->n : contest->bins);
}

uint64_t pram_contend_for_name(pram_processor *self, const pram_contest *contest)
{
    check_contest(self, contest);
    struct registers own;
    reserve_registers(self, contest, &own);

    pram_phase(self, "Contend, and elect the speakers");
    pram_note(self, "bin", contest->bin);
    const struct standing standing = contend(self, contest, &own);
    pram_note(self, "position", standing.position);
    /* Without n, the total cannot show that somebody has no position. */
    if (!contest->n)
        pram_write_if(self, standing.position == 0, own.Veto, true);

    pram_phase(self, "Add up the bins");
    const uint64_t answer =
        standing.is_speaker ? speak(self, contest, &own) : await_answer(self, contest, &own);
    const uint64_t first_name = answer >> ALL_COUNTS_BITS;
    if (first_name == 0)
        return 0;
    return first_name + add_counts(answer, contest->bin % GROUP) + standing.position - 1;
}
