/* What a saved result says about where and how it was made. */
#ifndef RESULTS_CONTEXT_H
#define RESULTS_CONTEXT_H

#include "cli/layout.h"
#include "measure/conditions.h"
#include "results/variant.h"

/* The layout of result files. A reader refuses a later one. */
enum {
    RESULT_SCHEMA = 1
};

/* Shard I of N holds trial i, from 0, of each algorithm and n when i mod N = I - 1. */
struct shard {
    uint64_t index;
    uint64_t count; /* 0 for what is no shard */
};

static inline uint64_t shard_share(struct shard shard, uint64_t trials)
{
    return (trials + shard.count - shard.index) / shard.count;
}

/* All that decides the rows of a run. */
struct run_setting {
    LIST_OF(struct variant) variants;
    LIST_OF(uint64_t) n;
    uint64_t trials;
    uint64_t seed;
    const char *engine;
    const char *arbiter;
    const char *barrier;
    const char *pin;
    uint64_t max_rounds;
    double timeout;
    bool names;
    const char *posting; /* NULL in the files of 0.1 */
};

/* Where and when one shard of a merged run ran. */
struct origin {
    const char *host_name;
    const char *cpu_model;
    const char *version;
    const char *date;
};

typedef LIST_OF(struct origin) origin_list;

struct context {
    const char *tool;
    const char *version;
    const char *command; /* the name of the result's kind */
    const char *date;
    const char *host_name;
    const char *kernel;
    const char *architecture;
    const char *cpu_model;
    uint64_t num_cpus;
    const char *allowed_cpus;
    double cpu_quota;
    const char *compiler;
    const char *library_build_type;
    const char *build_id; /* of the command, from the linker; equal ones mean equal code */
    struct layout topology;
    cache_list caches;
    bool simulated;
    /* run */
    struct run_setting run;
    bool recorded;
    struct shard shard;
    origin_list merged_from;
    /* bench */
    const char *executable;
    const char *pin;
    LIST_OF(int) placement;
    uint64_t repetitions;
    double min_time;
    bool sampled_pairs;
    bool adaptive;                /* `repetitions` is then the fewest that a row gets */
    double budget;                /* in seconds */
    struct conditions conditions; /* a run has them too */
    text_list ignored_environment;
    text_list program;  /* the user's command line */
    text_list left_out; /* the settings that could not take effect on it, and why */
    text_list caveats;  /* why its runs may not have done the real job */
    text_list setbacks; /* the settings under which it failed or hung */
    const char *input;
    const char *prepare;
    /* claims */
    uint64_t seed;
    double effort;
    const char *engine;
};

/* The envelope is how a result begins, unless it was first released without one. */
#define ENVELOPE_MEMBERS                                                                           \
    uint64_t schema;                                                                               \
    bool complete;                                                                                 \
    struct context context
#define ENVELOPE_COLUMNS                                                                           \
    {COLUMN(schema)}, {COLUMN(complete)},                                                          \
    {                                                                                              \
        COLUMN(context), .record = &context_columns                                                \
    }

struct envelope {
    ENVELOPE_MEMBERS;
};

extern const struct columns envelope_columns;
extern const struct columns context_columns;
extern const struct columns run_setting_columns;
extern const struct columns origin_columns;
extern const struct columns file_build_columns;

/* Fills in the tool, the host, its kernel and CPUs, and the build. */
void context_describe(struct context *context);

/* The first fills in the conditions, and warns of them. The second adds them to a result's text. */
void context_examine_conditions(struct context *context, struct cpu_use use);
void context_add_conditions(struct buffer *into, const struct context *context);

/* A sentence that names the machine, for text that will be read elsewhere. */
void context_add_machine(struct buffer *into, const struct context *context);

#endif
