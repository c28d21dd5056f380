/*
 * The steps that common_sublog_lv.c and common_sublog_mc.c share. They have the same numbers here
 * as in Theorem C of docs/lower-bounds.md.
 *
 * The two files show that the theorems' algorithms exist, and are no way to be fast. Steps 3 and 4
 * need at least 2^35 processors before they run at all. To see them at work, force a smaller radix:
 * compile with -DRADIX=2 or -DRADIX=3, or define RADIX in a file that then includes the
 * algorithm's.
 */
#ifndef SUBLOG_STEPS_H
#define SUBLOG_STEPS_H

#include <anonpram/algorithm.h>

/* A machine has at most 2^24 processors. That bounds the primes needed, and the width of a bin. */
static const uint64_t PRIMES[] = {2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31};

enum {
    NARROWEST_BIN = 4,
    WIDEST_BIN = 6
};

/* What every processor works out from n, or from its estimate. The letters are those of the proof.
 */
struct plan {
    uint64_t bin_width;      /* w, the registers of a bin */
    uint64_t orders;         /* w! */
    uint64_t tests;          /* t */
    uint64_t radix;          /* the children of a node in step 3: w, unless it is forced */
    uint64_t primes;         /* r, the fewest whose product exceeds every offset */
    uint64_t roles;          /* R */
    uint64_t groups;         /* m, a power of the radix */
    uint64_t bins_per_group; /* a power of two */
};

/* A processor's job in step 3: to test one guess at the weights of a node's children. */
struct role {
    uint64_t number; /* from 0 to R - 1 */
    uint64_t prime_index;
    uint64_t guess; /* in base p, digit i is the guess at child i's weight modulo p */
};

static uint64_t power(uint64_t base, uint64_t exponent)
{
    uint64_t result = 1;
    for (uint64_t i = 0; i < exponent; i++)
        result *= base;
    return result;
}

static uint64_t digit(uint64_t number, uint64_t base, uint64_t place)
{
    return number / power(base, place) % base;
}

/* A plan works if n is from `fewest` to `most`. If they differ, only the bins bound an offset. */
static struct plan make_plan(uint64_t fewest, uint64_t most)
{
    const uint64_t lg_n = pram_round_up(log2l(most));
    struct plan plan = {.bin_width = 1, .orders = 1, .groups = 1, .bins_per_group = 1};
    while (plan.bin_width < NARROWEST_BIN || plan.bin_width * plan.bin_width < lg_n)
        plan.orders *= ++plan.bin_width;

    /* The expected excess of balls over occupied bins is at most (n / w!) (3 / w!)^t. */
    while (4 * most * power(3, plan.tests) > power(plan.orders, plan.tests + 1))
        plan.tests++;

#ifdef RADIX
    _Static_assert(RADIX >= 2 && RADIX <= 5, "RADIX must be from 2 to 5");
    plan.radix = RADIX;
#else
    plan.radix = plan.bin_width;
#endif
    const uint64_t highest_offset = fewest == most ? most : 2 * plan.orders * most;
    uint64_t product = 1;
    do {
        const uint64_t prime = PRIMES[plan.primes++];
        product *= prime;
        plan.roles += power(prime, plan.radix);
    } while (product <= highest_offset);

    /* As many groups as can be, while each is still nearly sure to fill every role. */
    while (plan.groups * plan.radix * (2 * plan.roles + 8 * lg_n) <= fewest)
        plan.groups *= plan.radix;
    while (plan.groups * plan.bins_per_group < plan.orders * most)
        plan.bins_per_group *= 2;
    return plan;
}

/*
 * The test of step 1. Each processor writes its bin's registers in a random order. All who write in
 * one turn write that turn's number, so Common allows it. Unless all in the bin drew one order,
 * each of them finds that somebody overwrote it.
 */
static bool sees_collision(pram_processor *self, pram_address Bin, uint64_t width)
{
    uint8_t order[WIDEST_BIN] = {0};
    for (uint64_t i = 1; i < width; i++) { /* a Fisher-Yates shuffle */
        const uint64_t j = pram_random(self, i);
        order[i] = order[j];
        order[j] = (uint8_t)i;
    }
    for (uint64_t turn = 0; turn < width; turn++)
        pram_write(self, Bin + order[turn], turn);
    bool overwritten = false;
    for (uint64_t turn = 0; turn < width; turn++)
        overwritten |= pram_read(self, Bin + order[turn]) != turn;
    return overwritten;
}

/* Step 1. Returns the caller's bin. Most of the time, no bin is shared by then. */
static uint64_t separate(pram_processor *self, const struct plan *plan, pram_address Bins)
{
    const uint64_t last_bin = plan->groups * plan->bins_per_group - 1;
    uint64_t bin = pram_random(self, last_bin);
    for (uint64_t test = 0; test < plan->tests; test++)
        if (sees_collision(self, Bins + bin * plan->bin_width, plan->bin_width))
            bin = pram_random(self, last_bin);
    return bin;
}

/* The end of step 2. An empty group has nobody to object, so each group answers for the next. */
static bool all_groups_are_staffed(pram_processor *self, const struct plan *plan,
                                   pram_signal *Objection, uint64_t group, uint64_t weight)
{
    const pram_address Staffed = pram_reserve(self, "Staffed", plan->groups);
    pram_write_if(self, weight >= plan->roles, Staffed + group, true);
    const bool next_is_staffed = pram_read(self, Staffed + (group + 1) % plan->groups);
    return !pram_anyone(self, Objection, !next_is_staffed);
}

/* The roles are listed prime by prime, and the ranks in a group go round that list. */
static struct role role_of_rank(const struct plan *plan, uint64_t rank)
{
    struct role role = {.number = rank % plan->roles, .guess = rank % plan->roles};
    while (role.guess >= power(PRIMES[role.prime_index], plan->radix)) {
        role.guess -= power(PRIMES[role.prime_index], plan->radix);
        role.prime_index++;
    }
    return role;
}

/*
 * Step 3, in 4 rounds a level. Returns the weight of the groups before the caller's, and that of
 * all groups, both modulo the caller's prime. Every child has somebody in every role, so every
 * false guess is refuted from the child about which it is wrong, and only the true one is written.
 */
static pram_ranking add_up_groups(pram_processor *self, const struct plan *plan, struct role role,
                                  uint64_t group, uint64_t weight)
{
    const uint64_t prime = PRIMES[role.prime_index];
    pram_ranking sums = {.before = 0, .total = weight % prime};
    uint64_t node = group;
    for (uint64_t nodes = plan->groups / plan->radix; nodes > 0; nodes /= plan->radix) {
        const uint64_t own_child = node % plan->radix;
        node /= plan->radix;
        const pram_address Refuted =
            pram_reserve(self, "Refuted", nodes * plan->roles) + node * plan->roles + role.number;
        const pram_address Truth = pram_reserve(self, "Truth", nodes * plan->primes) +
                                   node * plan->primes + role.prime_index;

        pram_write_if(self, digit(role.guess, prime, own_child) != sums.total, Refuted, true);
        const bool is_refuted = pram_read(self, Refuted);
        pram_write_if(self, !is_refuted, Truth, role.guess);
        const uint64_t truth = pram_read(self, Truth);

        sums.total = 0;
        for (uint64_t child = 0; child < plan->radix; child++) {
            const uint64_t residue = digit(truth, prime, child);
            sums.total = (sums.total + residue) % prime;
            if (child < own_child)
                sums.before = (sums.before + residue) % prime;
        }
    }
    return sums;
}

/*
 * The end of step 4. Each member of a group knows the group's offset modulo one prime. They pool
 * those residues, and each rebuilds the offset by the Chinese remainder theorem.
 */
static uint64_t rebuild_offset(pram_processor *self, const struct plan *plan, struct role role,
                               uint64_t group, uint64_t own_residue)
{
    const pram_address Residue =
        pram_reserve(self, "Residue", plan->groups * plan->primes) + group * plan->primes;
    pram_write(self, Residue + role.prime_index, own_residue);
    uint64_t offset = 0;
    uint64_t product = 1; /* adding it keeps the residues that are already right */
    for (uint64_t i = 0; i < plan->primes; i++) {
        const uint64_t residue = pram_read(self, Residue + i);
        while (offset % PRIMES[i] != residue)
            offset += product;
        product *= PRIMES[i];
    }
    return offset;
}

/*
 * Steps 2 to 4. Returns the rank of the caller's bin, from 1. It returns 0 to everybody if a group
 * is short of members, or if n is not 0 and differs from the number of occupied bins.
 */
static uint64_t rank_bins(pram_processor *self, const struct plan *plan, uint64_t bin, uint64_t n)
{
    pram_phase(self, "2. Number each group");
    const uint64_t per_group = plan->bins_per_group;
    const uint64_t group = bin / per_group;
    const pram_address Tree =
        pram_reserve(self, "Tree", plan->groups * per_group) + group * per_group;
    const pram_ranking in_group = pram_rank_in_place(self, Tree, per_group, bin % per_group, 1);
    if (plan->groups == 1)
        return n == 0 || in_group.total == n ? in_group.before + 1 : 0;
    pram_signal Objection = {pram_reserve(self, "Objection", 1), 0};
    if (!all_groups_are_staffed(self, plan, &Objection, group, in_group.total))
        return 0;

    pram_phase(self, "3. Add up the groups");
    const struct role role = role_of_rank(plan, in_group.before);
    const pram_ranking sums = add_up_groups(self, plan, role, group, in_group.total);

    pram_phase(self, "4. Finish");
    if (n != 0 && pram_anyone(self, &Objection, sums.total != n % PRIMES[role.prime_index]))
        return 0;
    return rebuild_offset(self, plan, role, group, sums.before) + in_group.before + 1;
}

#endif
