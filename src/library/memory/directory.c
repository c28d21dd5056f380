#include "memory/directory.h"

#include "os/os.h"
#include "os/sanitizer_runtime.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

/* The directory's state holds the number of entries, and these bits below it. */
enum {
    SECOND_LIST = 1, /* is the one in use */
    SETTLED = 2,     /* every entry is of this run */
    LOCKED = 4,      /* by a thread that writes an entry */
    LENGTH_SHIFT = 3
};

struct directory_user {
    _Alignas(CACHE_LINE) _Atomic uint32_t inherited; /* the entries that its processor has used */
};

bool directory_init(struct directory *directory, size_t threads)
{
    directory->threads = threads;
    directory->users = os_lines_allocate(threads * sizeof *directory->users);
    return directory->users != NULL;
}

void directory_destroy(struct directory *directory)
{
    os_lines_free(directory->users, directory->threads * sizeof *directory->users);
}

void directory_begin_run(struct directory *directory, bool inherits)
{
    const uint32_t state = atomic_load(&directory->state);
    const uint32_t next = inherits ? state & ~(uint32_t)SETTLED : SETTLED;
    /* A needless store would take the line from every thread's cache. */
    if (next != state)
        atomic_store(&directory->state, next);
}

void directory_join(struct directory *directory, size_t thread)
{
    /* Relaxed: the barrier before the first round publishes it. */
    atomic_store_explicit(&directory->users[thread].inherited, 0, memory_order_relaxed);
    /* The run's clock has not started, so this is the time to fetch what the last run changed. */
    const uint32_t state = atomic_load_explicit(&directory->state, memory_order_relaxed);
    prefetch_to_read(directory->lists[state & SECOND_LIST]);
}

static uint32_t count_inherited_in_use(const struct directory *directory)
{
    uint32_t most = 0;
    for (size_t thread = 0; thread < directory->threads; thread++)
        most = (uint32_t)max_u64(most, atomic_load(&directory->users[thread].inherited));
    return most;
}

static bool is_same(const struct reservation *entry, uint64_t first, uint64_t count,
                    const char *name)
{
    return entry->first == first && entry->count == count &&
           strncmp(entry->name, name, sizeof entry->name - 1) == 0;
}

/*
 * For the thread that has locked the directory in that state: makes its reservation the last entry,
 * and unlocks. Returns the entry that it could not replace, or NULL.
 */
static const struct reservation *enter(struct directory *directory, uint32_t state,
                                       uint32_t ordinal, uint64_t first, uint64_t count,
                                       const char *name)
{
    const struct reservation *old = directory->lists[state & SECOND_LIST];
    const bool replaces = ordinal < state >> LENGTH_SHIFT;
    if (replaces && count_inherited_in_use(directory) > ordinal) {
        atomic_store_explicit(&directory->state, state, memory_order_release);
        return &old[ordinal];
    }
    const uint32_t which = (state & SECOND_LIST) ^ replaces;
    struct reservation *list = directory->lists[which];
    /* Readers take no lock, and TSan may not see the release below. */
    tsan_begin_ignoring();
    for (uint32_t kept = 0; replaces && kept < ordinal; kept++)
        list[kept] = old[kept];
    list[ordinal] = (struct reservation){.first = first, .count = count};
    memcpy(list[ordinal].name, name, strnlen(name, sizeof list->name - 1));
    tsan_end_ignoring();
    /* Release: an entry is filled in before anyone sees it counted. */
    atomic_store_explicit(&directory->state, (ordinal + 1) << LENGTH_SHIFT | SETTLED | which,
                          memory_order_release);
    return NULL;
}

static __attribute__((noinline)) const struct reservation *
find_or_enter(struct directory *directory, size_t thread, uint32_t ordinal, uint64_t first,
              uint64_t count, const char *name)
{
    _Atomic uint32_t *inherited = &directory->users[thread].inherited;
    for (unsigned tries = 0;; tries++) {
        uint32_t state = atomic_load_explicit(&directory->state, memory_order_acquire);
        const struct reservation *entry = &directory->lists[state & SECOND_LIST][ordinal];
        const bool is_listed = ordinal < state >> LENGTH_SHIFT;
        if (is_listed && state & SETTLED)
            return is_same(entry, first, count, name) ? NULL : entry;
        if (state & LOCKED) {
            os_back_off(tries);
        } else if (is_listed && is_same(entry, first, count, name)) {
            atomic_store(inherited, ordinal + 1);
            if (atomic_load(&directory->state) == state)
                return NULL;
        } else if (atomic_compare_exchange_strong(&directory->state, &state, state | LOCKED)) {
            return enter(directory, state, ordinal, first, count, name);
        }
    }
}

const struct reservation *directory_note(struct directory *directory, size_t thread,
                                         uint32_t ordinal, uint64_t first, uint64_t count,
                                         const char *name)
{
    if (ordinal >= DIRECTORY_CAPACITY)
        return NULL;
    /* All fibers but the first find their entry in a settled list, so that case comes first. */
    const uint32_t state = atomic_load_explicit(&directory->state, memory_order_acquire);
    if (!(state & SETTLED) || ordinal >= state >> LENGTH_SHIFT)
        return find_or_enter(directory, thread, ordinal, first, count, name);
    const struct reservation *entry = &directory->lists[state & SECOND_LIST][ordinal];
    return is_same(entry, first, count, name) ? NULL : entry;
}

struct reservations directory_list(const struct directory *directory)
{
    const uint32_t state = atomic_load_explicit(&directory->state, memory_order_acquire);
    size_t count = state >> LENGTH_SHIFT;
    if (!(state & SETTLED))
        count = min_u64(count, count_inherited_in_use(directory));
    return (struct reservations){directory->lists[state & SECOND_LIST], count};
}

void directory_label(const struct directory *directory, uint64_t address,
                     char label[DIRECTORY_LABEL_SIZE])
{
    const struct reservations made = directory_list(directory);
    snprintf(label, DIRECTORY_LABEL_SIZE, "#%" PRIu64, address);
    for (const struct reservation *entry = made.each; entry < made.each + made.count; entry++) {
        uint64_t offset = address - entry->first;
        if (address < entry->first || offset >= entry->count)
            continue;
        if (entry->count == 1)
            snprintf(label, DIRECTORY_LABEL_SIZE, "%s", entry->name);
        else
            snprintf(label, DIRECTORY_LABEL_SIZE, "%s[%" PRIu64 "]", entry->name, offset);
        return;
    }
}

/* How far the address lies outside the reservation. A negative offset wraps around. */
static uint64_t distance_from(const struct reservation *reservation, uint64_t address)
{
    if (address - reservation->first < reservation->count)
        return 0;
    return min_u64(reservation->first - address,
                   address - (reservation->first + reservation->count - 1));
}

bool directory_holds(const struct directory *directory, uint64_t made, uint64_t address)
{
    const struct reservation *list = directory_list(directory).each;
    const struct reservation *last_before = list;
    for (uint64_t left = made; left > 1; left -= left / 2)
        if (last_before[left / 2].first <= address)
            last_before += left / 2;
    return made > 0 && (address - last_before->first < last_before->count ||
                        last_before == &list[DIRECTORY_CAPACITY - 1]);
}

void directory_describe_nearest(const struct directory *directory, uint64_t made, uint64_t address,
                                char sentence[DIRECTORY_SENTENCE_SIZE])
{
    const struct reservation *nearest = NULL;
    const struct reservation *list = directory_list(directory).each;
    for (const struct reservation *each = list; each < list + made; each++)
        if (each->count > 0 &&
            (!nearest || distance_from(each, address) < distance_from(nearest, address)))
            nearest = each;
    if (nearest)
        snprintf(sentence, DIRECTORY_SENTENCE_SIZE,
                 "The nearest reservation is %s, at addresses %" PRIu64 " to %" PRIu64
                 ", so this would be %s[%" PRId64 "]",
                 nearest->name, nearest->first, nearest->first + nearest->count - 1, nearest->name,
                 (int64_t)(address - nearest->first));
    else
        snprintf(sentence, DIRECTORY_SENTENCE_SIZE,
                 "It has reserved nothing: call pram_reserve, with a count above 0");
}
