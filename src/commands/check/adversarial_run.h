/*
 * An adversarial run runs an algorithm once against the adversary, who picks the random draws and
 * the winners of writes. Its n and its seed decide all that happens, so it can be replayed.
 */
#ifndef CHECK_ADVERSARIAL_RUN_H
#define CHECK_ADVERSARIAL_RUN_H

#include "library/internal.h"

enum flaw {
    FLAW_NONE,
    FLAW_IDENTITY,
    FLAW_SHARING,
    FLAW_ADDRESS,
    FLAW_ILLEGAL_ACCESS,
    FLAW_NO_END,
    FLAW_NAMES,
    FLAW_DUPLICATES, /* of a Monte Carlo algorithm, more often than not */
    FLAW_OTHER,
    FLAW_CRASH
};

/* Where the runs of one n take place. */
struct stage {
    struct checker *checker;
    struct naming_plan plan;
    uint64_t n;
    pram_machine *machine;
    uint64_t *names;
    struct role_state *roles;
    struct adversary adversary; /* this and the next are of the latest run */
    pram_judgement judgement;
};

struct adversarial_run {
    uint64_t n;
    uint64_t seed;
    enum flaw flaw;
    pram_status status; /* of the run, before its names were judged */
    bool is_fair;       /* in its draws */
    bool was_cut_off;   /* since it grew too large, which is no flaw */
    bool is_unlucky;    /* as a Monte Carlo algorithm may be, by giving duplicate names */
    uint64_t events;
    uint64_t rounds;
    uint64_t cause_round; /* where the flaw began, as far as is known */
    char what[1024];      /* went wrong, in sentences */
};

/* False, with the cause, if there is no memory or thread for it. Close it either way. */
bool stage_open(struct stage *stage, struct checker *checker, const struct naming_plan *plan,
                uint64_t n, pram_error *error);
void stage_close(struct stage *stage);

/* Readies the stage's adversary, and returns the job that runs against it. */
struct job stage_job(struct stage *stage, uint64_t seed);

/*
 * A run is cut off at that many events, or at the checker's limit on rounds. With `most_events` 0
 * it goes on to that limit, and to reach it is a flaw.
 */
struct adversarial_run run_and_judge(struct stage *stage, uint64_t seed, uint64_t most_events,
                                     struct observer also);

PRINTF_LIKE(2) void adversarial_run_add_words(struct adversarial_run *run, const char *format, ...);

#endif
