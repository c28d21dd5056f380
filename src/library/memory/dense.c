#include "memory/dense.h"

#include "os/os.h"

#include <assert.h>

enum {
    FIRST_CAPACITY_BITS = 8,
    EIGHTHS_FULL_AT_MOST = 5,
    PREFETCH_LEAD = 24
};

static size_t flat_bytes(const struct dense_memory *memory)
{
    return DENSE_FLAT_SHARE * memory->low_count * sizeof *memory->flat;
}

static size_t capacity_of(const struct dense_partition *partition)
{
    return partition->entries ? (size_t)1 << partition->capacity_bits : 0;
}

static void free_table(struct dense_partition *partition)
{
    os_pages_unmap(partition->entries, capacity_of(partition) * sizeof *partition->entries);
    partition->entries = NULL;
}

bool dense_init(struct dense_memory *memory, uint64_t processors, size_t partitions)
{
    uint64_t low_count = os_affordable_items(dense_low_count(processors), dense_low_count(1),
                                             DENSE_FLAT_SHARE * sizeof *memory->flat);
    *memory = (struct dense_memory){.low_count = low_count, .partition_count = partitions};
    memory->flat = os_pages_map(flat_bytes(memory));
    memory->partitions = os_pages_map(partitions * sizeof *memory->partitions);
    if (memory->flat)
        os_pages_prefer_huge(memory->flat, flat_bytes(memory));
    return memory->flat && memory->partitions;
}

void dense_destroy(struct dense_memory *memory)
{
    for (size_t i = 0; memory->partitions && i < memory->partition_count; i++)
        free_table(&memory->partitions[i]);
    os_pages_unmap(memory->partitions, memory->partition_count * sizeof *memory->partitions);
    os_pages_unmap(memory->flat, flat_bytes(memory));
}

void dense_begin_run(struct dense_memory *memory, enum write_rule rule, uint64_t seed)
{
    memory->rules.rule = rule;
    memory->rules.seed = seed;
}

void dense_end_run(struct dense_memory *memory, uint64_t last_round)
{
    bool must_blank = !rules_end_run(&memory->rules, last_round);
    if (must_blank)
        os_pages_discard(memory->flat, flat_bytes(memory));
    for (size_t i = 0; i < memory->partition_count; i++) {
        struct dense_partition *partition = &memory->partitions[i];
        if (must_blank)
            free_table(partition);
        partition->used = partition->segment_count = 0;
        partition->highest_hashed = partition->reservations_seen = partition->cells_allotted = 0;
    }
}

static void add_segment(struct dense_partition *partition, struct dense_segment added)
{
    struct dense_segment *end = partition->segments + partition->segment_count;
    if (partition->segment_count > 0 && end[-1].first + end[-1].count == added.first &&
        end[-1].cells + end[-1].count == added.cells)
        end[-1].count += added.count;
    else if (partition->segment_count < DENSE_MOST_SEGMENTS)
        partition->segments[partition->segment_count++] = added;
}

void dense_note_reservations(struct dense_memory *memory, size_t index,
                             const struct directory *directory)
{
    struct dense_partition *partition = &memory->partitions[index];
    const uint64_t low = memory->low_count;
    const struct reservations all = directory_list(directory);
    while (partition->reservations_seen < all.count) {
        const struct reservation *made = &all.each[partition->reservations_seen++];
        if (made->first + made->count <= low || made->count > low ||
            partition->cells_allotted + made->count > (DENSE_FLAT_SHARE - 1) * low)
            continue;
        struct dense_cell *cells = memory->flat + low + partition->cells_allotted;
        partition->cells_allotted += made->count;
        /* A register that was written before it was reserved must stay where it is. */
        if (partition->highest_hashed < max_u64(made->first, low))
            add_segment(partition, (struct dense_segment){made->first, made->count, cells});
    }
}

static inline struct dense_cell *find_in_segments(const struct dense_partition *partition,
                                                  uint64_t address)
{
    for (size_t i = partition->segment_count; i-- > 0;) {
        const struct dense_segment *segment = &partition->segments[i];
        if (address - segment->first < segment->count)
            return segment->cells + (address - segment->first);
    }
    return NULL;
}

/* By the hash's high bits, so that growing the table walks both copies in order. */
static inline size_t home_of(const struct dense_partition *partition, uint64_t address)
{
    return scramble(address) >> (64 - partition->capacity_bits);
}

/* The address's entry, or else the free one where it belongs. */
static inline struct dense_entry *probe(const struct dense_partition *partition, uint64_t epoch,
                                        uint64_t address)
{
    size_t mask = ((size_t)1 << partition->capacity_bits) - 1;
    for (size_t at = home_of(partition, address);; at = (at + 1) & mask) {
        struct dense_entry *entry = &partition->entries[at];
        if (entry->address == address || entry->cell.time <= epoch)
            return entry;
    }
}

uint64_t dense_read_high(const struct dense_memory *memory, uint64_t address)
{
    const struct dense_partition *partition =
        &memory->partitions[dense_partition_of(memory, address)];
    const struct dense_cell *cell = find_in_segments(partition, address);
    if (!cell && partition->used)
        cell = &probe(partition, memory->rules.epoch, address)->cell;
    return cell ? dense_value(memory, cell) : 0;
}

static inline void prefetch_in(const struct dense_partition *partition, uint64_t address)
{
    const struct dense_cell *cell = find_in_segments(partition, address);
    if (cell) {
        prefetch_to_read(cell);
    } else if (partition->entries) {
        const char *home = (const char *)&partition->entries[home_of(partition, address)];
        prefetch_to_read(home);
        prefetch_to_read(home + 64);
    }
}

void dense_prefetch_high(const struct dense_memory *memory, uint64_t address)
{
    prefetch_in(&memory->partitions[dense_partition_of(memory, address)], address);
}

static __attribute__((noinline)) bool grow(struct dense_partition *partition, uint64_t epoch)
{
    struct dense_partition old = *partition;
    unsigned bits = old.entries ? old.capacity_bits + 1 : FIRST_CAPACITY_BITS;
    struct dense_entry *entries = os_pages_map(sizeof *entries << bits);
    if (!entries)
        return false;
    os_pages_prefer_huge(entries, sizeof *entries << bits);
    partition->entries = entries;
    partition->capacity_bits = bits;
    for (size_t i = 0; i < capacity_of(&old); i++)
        if (old.entries[i].cell.time > epoch)
            *probe(partition, epoch, old.entries[i].address) = old.entries[i];
    free_table(&old);
    return true;
}

/* NULL when out of memory. The caller writes the cell at once, which marks its entry as used. */
static inline struct dense_cell *place_high(struct dense_partition *partition, uint64_t epoch,
                                            uint64_t address)
{
    struct dense_cell *cell = find_in_segments(partition, address);
    if (cell)
        return cell;
    if (UNLIKELY(8 * partition->used >= EIGHTHS_FULL_AT_MOST * capacity_of(partition)) &&
        !grow(partition, epoch))
        return NULL;
    struct dense_entry *entry = probe(partition, epoch, address);
    partition->used += entry->cell.time <= epoch;
    partition->highest_hashed = max_u64(partition->highest_hashed, address);
    entry->address = address;
    return &entry->cell;
}

static inline void prefetch_for_write(const struct dense_memory *memory,
                                      const struct dense_partition *partition, uint64_t address)
{
    if (LIKELY(address < memory->low_count))
        prefetch_to_write(&memory->flat[address]);
    else
        prefetch_in(partition, address);
}

enum write_outcome dense_write(struct dense_memory *shared, size_t index,
                               const struct posted_write *writes, size_t count, struct write *last,
                               uint64_t *cells)
{
    const struct dense_memory memory = *shared; /* so that no store can be taken to change it */
    struct dense_partition *partition = &memory.partitions[index];
    const uint64_t round = last->round;
    const uint64_t epoch = memory.rules.epoch;
    for (size_t i = 1; i < min_u64(count, PREFETCH_LEAD); i++)
        prefetch_for_write(&memory, partition, writes[i].address);
    for (size_t i = 0; i < count; i++) {
        if (i + PREFETCH_LEAD < count)
            prefetch_for_write(&memory, partition, writes[i + PREFETCH_LEAD].address);
        struct write write = {round, writes[i].address, writes[i].value, 0};
        struct dense_cell *cell = LIKELY(write.address < memory.low_count)
                                      ? &memory.flat[write.address]
                                      : place_high(partition, epoch, write.address);
        if (UNLIKELY(!cell)) {
            *last = write;
            return WRITE_NO_MEMORY;
        }
        assert(cell->time <= epoch + round); /* a partition's writes come in the order of rounds */
        if ((cell->time == epoch + round) & (cell->value != write.value)) {
            if (memory.rules.rule == RULE_COMMON) {
                *last = (struct write){round, write.address, write.value, cell->value};
                return WRITE_CONFLICT;
            }
            if (!write_beats(&memory.rules, &write, cell->value))
                continue;
        }
        *cells += cell->time <= epoch;
        *cell = (struct dense_cell){write.value, epoch + round};
    }
    return WRITE_DONE;
}
