#include "barrier/tree.h"

static struct barrier_node *add_node(struct barrier_tree *tree, struct barrier_node *parent)
{
    struct barrier_node *node = &tree->nodes[tree->node_count++];
    node->number = (uint16_t)(node - tree->nodes);
    node->parent = parent;
    return node;
}

/* Hangs the CPUs from first to end below the node, in even parts that never cut a group. */
/* NOLINTNEXTLINE(misc-no-recursion) */
static void divide(struct barrier_tree *tree, struct barrier_node *node,
                   const struct position *sorted, size_t first, size_t end, int level)
{
    if (end - first <= TREE_FAN_IN) {
        for (; first < end; first++)
            tree->leaves[sorted[first].labels[LEVEL_CPU]].node = node;
        return;
    }
    size_t groups;
    while ((groups = position_count_groups(sorted, first, end, level)) == 1)
        level++;
    size_t parts = groups;
    while (parts > TREE_FAN_IN)
        parts = (parts + TREE_FAN_IN - 1) / TREE_FAN_IN;
    for (size_t part = 0, taken = 0, next = first; part < parts; part++, first = next) {
        for (; taken < (part + 1) * groups / parts; taken++)
            next = position_group_end(sorted, next, end, level);
        divide(tree, next - first > 1 ? add_node(tree, node) : node, sorted, first, next, level);
    }
}

void barrier_tree_allot(struct barrier_tree *tree, const struct barrier_cpu *cpus, size_t count,
                        struct arena *arena)
{
    *tree = (struct barrier_tree){.node_count = 1, .leaf_count = 1};
    for (size_t i = 0; i < count; i++)
        tree->leaf_count = max_u64(tree->leaf_count, cpus[i].position.labels[LEVEL_CPU] + 1);
    tree->leaves = arena_take(arena, tree->leaf_count, sizeof *tree->leaves);
    tree->sorted = arena_take(arena, count, sizeof *tree->sorted);
    tree->nodes = arena_take(arena, 2 * count + 1, sizeof *tree->nodes);
}

void barrier_tree_build(struct barrier_tree *tree, const struct barrier_cpu *cpus, size_t count,
                        size_t threads, bool flat)
{
    for (size_t cpu = 0; cpu < tree->leaf_count; cpu++)
        tree->leaves[cpu].node = tree->nodes;
    for (size_t i = 0; i < count; i++)
        tree->sorted[i] = tree->leaves[cpus[i].position.labels[LEVEL_CPU]].position =
            cpus[i].position;
    if (!flat) {
        position_sort(tree->sorted, count);
        divide(tree, tree->nodes, tree->sorted, 0, count, 0);
    }
    for (size_t i = 0; i < count; i++) {
        if (!cpus[i].is_shared)
            continue;
        struct tree_leaf *leaf = &tree->leaves[cpus[i].position.labels[LEVEL_CPU]];
        leaf->node = add_node(tree, leaf->node);
        leaf->node->is_cpu = true;
    }
    for (size_t i = 0; i < tree->node_count; i++)
        tree->nodes[i].count_bits = threads >> NARROW_COUNT_BITS ? COUNT_BITS : NARROW_COUNT_BITS;
}
