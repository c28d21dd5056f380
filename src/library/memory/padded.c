#include "memory/padded.h"

#include "os/os.h"

static size_t flat_bytes(const struct padded_memory *memory)
{
    return memory->view.flat_count * sizeof *memory->view.flat;
}

bool padded_init(struct padded_memory *memory, uint64_t processors)
{
    uint64_t flat_count = os_affordable_items(padded_flat_count(processors), padded_flat_count(1),
                                              sizeof *memory->view.flat);
    memory->view = (struct padded_view){.flat_count = flat_count, .sparse = &memory->sparse};
    memory->view.flat = os_pages_map(flat_bytes(memory));
    if (memory->view.flat)
        sparse_init(&memory->sparse);
    return memory->view.flat != NULL;
}

void padded_destroy(struct padded_memory *memory)
{
    if (!memory->view.flat)
        return;
    sparse_destroy(&memory->sparse);
    os_pages_unmap(memory->view.flat, flat_bytes(memory));
}

void padded_begin_run(struct padded_memory *memory, enum write_rule rule, uint64_t seed)
{
    memory->view.rules.rule = rule;
    memory->view.rules.seed = seed;
}

void padded_end_run(struct padded_memory *memory, uint64_t last_round)
{
    sparse_clear(&memory->sparse);
    if (rules_end_run(&memory->view.rules, last_round))
        return;
    os_pages_discard(memory->view.flat, flat_bytes(memory));
    sparse_destroy(&memory->sparse);
    sparse_init(&memory->sparse);
}

struct pram_register *padded_find_sparse(struct padded_view *view, uint64_t address, bool create)
{
    struct recent_register *entry = &view->recent[scramble(address) % COUNT_OF(view->recent)];
    if (entry->address == address)
        return entry->cell;
    struct pram_register *cell = sparse_find(view->sparse, address);
    if (!cell && create)
        cell = sparse_insert(view->sparse, address);
    if (cell)
        *entry = (struct recent_register){address, cell};
    return cell;
}
