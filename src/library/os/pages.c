/* These functions map pages, find out how much memory is left, and explain a shortage. */
#include "os/os.h"

#include "support/basics.h"
#include "support/error.h"

#include <fcntl.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>

enum {
    FEW_MAPPINGS = 16,
    HUGE_PAGES_FROM = 4 << 20,
    FEW_BYTES = 1 << 20,  /* malloc may ask for this many, however little it needs */
    FLAT_ARRAYS_SHARE = 4 /* a flat array takes at most a quarter of the room */
};

static _Atomic size_t latest_refusal;

void os_note_refusal(size_t bytes)
{
    atomic_store(&latest_refusal, bytes);
}

void *os_pages_map(size_t bytes)
{
    void *pages = mmap(NULL, bytes, PROT_READ | PROT_WRITE,
                       MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    if (pages == MAP_FAILED) {
        os_note_refusal(bytes);
        return NULL;
    }
    /* A huge page would put many threads' state on one node, and make sparse memory dense. */
    madvise(pages, bytes, MADV_NOHUGEPAGE);
    return pages;
}

void os_pages_unmap(void *pages, size_t bytes)
{
    if (pages)
        munmap(pages, bytes);
}

void *os_pages_extend(void *pages, size_t bytes, size_t new_bytes)
{
    void *moved = mremap(pages, bytes, new_bytes, MREMAP_MAYMOVE);
    if (moved != MAP_FAILED)
        return moved;
    os_note_refusal(new_bytes - bytes);
    return NULL;
}

void os_pages_discard(void *pages, size_t bytes)
{
    /* Locked pages cannot be given back. */
    if (madvise(pages, bytes, MADV_DONTNEED) != 0)
        memset(pages, 0, bytes);
}

void os_pages_prefer_huge(void *pages, size_t bytes)
{
    if (bytes >= HUGE_PAGES_FROM)
        madvise(pages, bytes, MADV_HUGEPAGE);
}

bool os_pages_forbid(void *pages, size_t bytes)
{
    return mprotect(pages, bytes, PROT_NONE) == 0;
}

struct address_limit {
    const char *of_what;
    char ulimit_option;
    size_t bytes; /* SIZE_MAX for no limit */
    size_t used;
};

/* A field of /proc/self/statm, or 0. With no allocation, since that may be what has just failed. */
static size_t bytes_in_use(unsigned field)
{
    char text[256] = "";
    int descriptor = open("/proc/self/statm", O_RDONLY | O_CLOEXEC);
    if (descriptor < 0)
        return 0;
    bool was_read = read(descriptor, text, sizeof text - 1) > 0;
    close(descriptor);
    char *at = text;
    size_t pages = 0;
    for (unsigned i = 0; was_read && i <= field; i++)
        pages = strtoull(at, &at, 10);
    return pages * os_page_size();
}

static size_t room_under(struct address_limit limit)
{
    return limit.bytes - min_u64(limit.used, limit.bytes);
}

static struct address_limit tightest_limit(void)
{
    static const struct {
        int resource;
        unsigned statm_field;
        const char *of_what;
        char ulimit_option;
    } kinds[] = {{RLIMIT_AS, 0, "address space", 'v'},
                 {RLIMIT_DATA, 5, "writable address space", 'd'}};
    struct address_limit tightest = {.bytes = SIZE_MAX};
    for (size_t i = 0; i < COUNT_OF(kinds); i++) {
        struct rlimit set;
        if (getrlimit(kinds[i].resource, &set) != 0 || set.rlim_cur == RLIM_INFINITY)
            continue;
        struct address_limit limit = {kinds[i].of_what, kinds[i].ulimit_option, set.rlim_cur,
                                      bytes_in_use(kinds[i].statm_field)};
        if (room_under(limit) < room_under(tightest))
            tightest = limit;
    }
    return tightest;
}

size_t os_address_room(void)
{
    return room_under(tightest_limit());
}

uint64_t os_affordable_items(uint64_t wanted, uint64_t fewest, size_t item_bytes)
{
    if (wanted <= fewest)
        return wanted;
    return max_u64(fewest, min_u64(wanted, os_address_room() / FLAT_ARRAYS_SHARE / item_bytes));
}

double os_memory_available(void)
{
    double bytes = (double)sysconf(_SC_PHYS_PAGES) * (double)os_page_size();
    static const char key[] = "MemAvailable:";
    FILE *file = fopen("/proc/meminfo", "re");
    for (char line[128]; file && fgets(line, sizeof line, file);)
        if (strncmp(line, key, strlen(key)) == 0)
            bytes = 1024 * (double)strtoull(line + strlen(key), NULL, 10);
    if (file)
        fclose(file);
    double limit = os_memory_limit_below("");
    double room = (double)os_address_room();
    bytes = room < bytes ? room : bytes;
    return limit > 0 && limit < bytes ? limit : bytes;
}

size_t os_page_size(void)
{
    return (size_t)sysconf(_SC_PAGESIZE);
}

/* With no allocation, since that may be what has just failed. */
static bool count_in_file(const char *path, long *lines, long *number)
{
    int descriptor = open(path, O_RDONLY | O_CLOEXEC);
    char chunk[4096];
    for (ssize_t got; descriptor >= 0 && (got = read(descriptor, chunk, sizeof chunk - 1)) > 0;) {
        chunk[got] = '\0';
        *number = strtol(chunk, NULL, 10);
        for (const char *at = chunk; (at = strchr(at, '\n')); at++)
            ++*lines;
    }
    return descriptor >= 0 && close(descriptor) == 0;
}

/* A known cause takes the place of any guess in brackets. */
static void drop_guess(pram_error *error)
{
    char *guess = strstr(error->message, " (a limit");
    if (guess)
        *guess = '\0';
}

bool os_explain_address_limit(pram_error *error, double more_bytes)
{
    struct address_limit limit = tightest_limit();
    if (limit.bytes == SIZE_MAX || more_bytes <= (double)room_under(limit))
        return false;
    if (error && !strstr(error->message, "address space")) {
        drop_guess(error);
        error_append(error,
                     ": the process would need at least %.0f MiB of %s, and its limit is %zu MiB "
                     "(ulimit -%c)",
                     ceil(((double)limit.used + more_bytes) / 0x1p20), limit.of_what,
                     limit.bytes >> 20, limit.ulimit_option);
    }
    return true;
}

static size_t bytes_refused(void)
{
    return atomic_load(&latest_refusal) + FEW_BYTES;
}

bool os_is_out_of_addresses(void)
{
    return os_address_room() < bytes_refused();
}

void os_explain_shortage(pram_error *error)
{
    long mappings = 0;
    long limit = 0;
    if (!error || strstr(error->message, "max_map_count") ||
        os_explain_address_limit(error, (double)bytes_refused()) ||
        !count_in_file("/proc/sys/vm/max_map_count", &(long){0}, &limit) ||
        !count_in_file("/proc/self/maps", &mappings, &(long){0}) || mappings + FEW_MAPPINGS < limit)
        return;
    drop_guess(error);
    error_append(error,
                 ": the process has reached its limit of %ld memory mappings (sysctl "
                 "vm.max_map_count), and each thread takes two",
                 limit);
}
