/* All that the library and the command know of an algorithm, ours or yours. */
#ifndef ANONPRAM_DESCRIPTOR_H
#define ANONPRAM_DESCRIPTOR_H

#include <anonpram/naming.h>
#include <stdbool.h>

#ifdef __cplusplus
extern "C" {
#endif

/* All that an algorithm is told. The library owns it, and its size says which later fields it has.
 */
typedef struct pram_parameters {
    size_t size;
    uint64_t n; /* the number of processors, or 0 unless the algorithm is Las Vegas */
    double beta;
    uint64_t cells;     /* the register budget, if it has `fewest_cells` */
    uint64_t start_k;   /* if it has one */
    pram_growth growth; /* add or double, if it has `bounds_if_k_doubles` */
} pram_parameters;

/*
 * What `anonpram claims` tests, such as "O(n log n / C + log n)": sums of products and quotients
 * of 1, n, C, log n, log log n and sqrt n, with powers as in n^2 and log^2 n. Any may be NULL.
 */
typedef struct pram_bounds {
    const char *registers;
    const char *rounds;
    const char *bits;
} pram_bounds;

/* A rough forecast of one trial. The library owns it, and a field left 0 is unknown. */
typedef struct pram_cost {
    double operations; /* reads and writes; of one attempt, if `draws` is set */
    double addresses;  /* reserved */
    double cells;      /* written */
    double label_bits; /* the bits of its widest draw, of which only 64 can be had */
    double draws;      /* it repeats until all draw differently from this many values */
    /* The greatest chance of duplicate names. `claims` tests it at `weak_beta`. */
    double duplicates;
} pram_cost;

typedef enum pram_judgement {
    PRAM_OUTPUTS_RIGHT,
    /* As duplicate names are: a Monte Carlo algorithm may be unlucky now and then. */
    PRAM_OUTPUTS_UNLUCKY,
    PRAM_OUTPUTS_WRONG
} pram_judgement;

/* Only `size`, `name` and `run` are needed. */
struct pram_algorithm {
    size_t size;
    const char *name; /* 1 to 63 printable bytes */
    /* Every processor runs it. It returns that processor's name, or its output for the judge. */
    uint64_t (*run)(pram_processor *self, const pram_parameters *given);
    pram_model model;
    /* It is told n, and gives exactly 1..n. Otherwise it is not, and gives 1..m with no gap. */
    bool las_vegas;

    uint64_t registers;    /* a budget that the machine enforces */
    uint64_t fewest_cells; /* if set, the budget is the parameter `cells`, from this up */
    double default_beta;   /* otherwise 3 */
    double beta_above;     /* beta must exceed this, */
    double beta_from;      /* be at least this, */
    double beta_to;        /* and at most this */
    const char *beta_why;  /* what goes wrong otherwise */
    double weak_beta;      /* at which its duplicates are frequent enough to count */
    uint32_t start_k;      /* if set, it has that parameter, with this default */
    uint32_t highest_k;    /* that start_k may be */

    pram_bounds bounds;
    pram_bounds bounds_if_k_doubles; /* if its `rounds` is set, it has the parameter `growth` */
    /* It is told the true n, and never runs on a processor's behalf. */
    void (*estimate)(const pram_parameters *given, uint64_t n, pram_cost *cost);
    /*
     * For another problem than naming. If it is set, it judges each finished run, in place of the
     * check of the names. A Las Vegas algorithm must always be right. Several threads may call it
     * at once, so it must change no static variable.
     */
    pram_judgement (*judge)(const uint64_t *outputs, uint64_t n);
};

#ifdef __cplusplus
}
#endif

#endif
