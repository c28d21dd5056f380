/* Finds a row by its name in constant time, with Jansson's hash table. A zeroed index is empty. */
#ifndef RESULTS_NAME_INDEX_H
#define RESULTS_NAME_INDEX_H

#include "cli/json.h"

struct name_index {
    json_t *table;
};

/* NULL if there is none. */
static inline void *name_index_find(const struct name_index *index, const char *name)
{
    return (void *)(intptr_t)json_integer_value(json_object_get(index->table, name));
}

/* False if the name is taken. It then keeps the earlier row. */
static inline bool name_index_add(struct name_index *index, const char *name, const void *row)
{
    index->table = index->table ? index->table : json_object();
    return !name_index_find(index, name) &&
           json_object_set_new_nocheck(index->table, name, json_integer((intptr_t)row)) == 0;
}

static inline void name_index_free(struct name_index *index)
{
    json_decref(index->table);
}

#endif
