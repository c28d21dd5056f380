#include "engine/footprint.h"

#include "engine/worker.h"

#include <math.h>

enum {
    THREAD_BYTES = 40 << 10,             /* the kernel's stack and records too */
    SPARSE_CELL_BYTES = CACHE_LINE + 48, /* with its share of a table that is a third full */
    HASHED_CELL_BYTES = 72,              /* the same in dense memory, while its table grows */
    FLAT_PAGE_BYTES = 4096
};

static double padded_bytes(const pram_cost *cost, uint64_t n)
{
    double flat = fmin(cost->addresses, (double)padded_flat_count(n));
    double flat_cells = cost->cells * flat / cost->addresses;
    return fmin(flat * CACHE_LINE, flat_cells * FLAT_PAGE_BYTES) +
           (cost->cells - flat_cells) * SPARSE_CELL_BYTES;
}

static double dense_bytes(const pram_cost *cost, uint64_t n)
{
    double flat = fmin(cost->addresses, DENSE_FLAT_SHARE * (double)dense_low_count(n));
    return flat * sizeof(struct dense_cell) +
           cost->cells * (1 - flat / cost->addresses) * HASHED_CELL_BYTES;
}

double engine_footprint(uint64_t n, bool on_fibers, bool posts, const pram_cost *cost)
{
    double each = (on_fibers ? FIBER_BYTES : THREAD_BYTES) + (double)sizeof(uint64_t);
    return (double)n * each + (on_fibers && posts ? dense_bytes : padded_bytes)(cost, n);
}
