#include "program/process_set.h"

static int compare_ids(const void *left, const void *right)
{
    const pid_t a = ((const struct known_process *)left)->id;
    const pid_t b = ((const struct known_process *)right)->id;
    return (a > b) - (a < b);
}

static struct known_process *find(const struct process_set *set, pid_t id)
{
    if (set->known.count == 0)
        return NULL;
    return bsearch(&(struct known_process){.id = id}, set->known.each, set->known.count,
                   sizeof *set->known.each, compare_ids);
}

static void sort(struct process_set *set)
{
    if (set->known.count > 1)
        qsort(set->known.each, set->known.count, sizeof *set->known.each, compare_ids);
}

void process_set_begin(struct process_set *set, struct procfs *proc)
{
    pid_list present = procfs_list_processes(proc);
    FOR_EACH (id, present)
        LIST_ADD(set->known, (struct known_process){.id = *id});
    free(present.each);
    sort(set);
}

void process_set_add_first(struct process_set *set, struct procfs *proc, pid_t first)
{
    if (!find(set, first)) {
        LIST_ADD(set->known, (struct known_process){.id = first});
        sort(set);
    }
    find(set, first)->belongs = true;
    for (pid_t id = first; (id = procfs_status(proc, id, id).parent) > 0;)
        LIST_ADD(set->ancestors, id);
}

static bool is_orphan_of_ours(const struct process_set *set, struct procfs *proc, pid_t id,
                              pid_t parent)
{
    if (parent > 0 && parent == set->adopter)
        return true;
    FOR_EACH (ancestor, set->ancestors)
        if (*ancestor == parent)
            return set->marker && procfs_has_variable(proc, id, set->marker);
    return false;
}

struct newcomer {
    pid_t id;
    pid_t parent;
};

void process_set_update(struct process_set *set, struct procfs *proc)
{
    pid_list present = procfs_list_processes(proc);
    LIST_OF(struct newcomer) newcomers = {0};
    __typeof__(set->known) known = {0};
    FOR_EACH (id, present) {
        const struct known_process *earlier = find(set, *id);
        struct known_process process = {*id, earlier && earlier->belongs};
        if (!earlier) {
            const pid_t parent = procfs_status(proc, *id, *id).parent;
            process.belongs = is_orphan_of_ours(set, proc, *id, parent);
            LIST_ADD(newcomers, (struct newcomer){*id, parent});
        }
        LIST_ADD(known, process);
    }
    free(set->known.each);
    set->known = known;
    sort(set);
    /* Ids wrap around, so a child may be listed before its parent. */
    for (bool has_grown = true; has_grown;) {
        has_grown = false;
        FOR_EACH (newcomer, newcomers) {
            struct known_process *own = find(set, newcomer->id);
            const struct known_process *parent = find(set, newcomer->parent);
            if (!own->belongs && parent && parent->belongs)
                own->belongs = has_grown = true;
        }
    }
    free(newcomers.each);
    free(present.each);
}

void process_set_free(struct process_set *set)
{
    free(set->known.each);
    free(set->ancestors.each);
}
