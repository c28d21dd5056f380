#include "os/arena.h"

#include "os/os.h"
#include "os/sanitizer_runtime.h"

#include <errno.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <unistd.h>

/* An allocator may put its own mmap in libc's place, and lock in it. A sanitizer must see it. */
static bool goes_through_libc(void)
{
    return sizeof(void *) < 8 || asan_is_present() || tsan_is_present();
}

void *arena_map_bytes(size_t bytes)
{
    const int programs_errno = errno;
    const long access = PROT_READ | PROT_WRITE;
    const long kind = MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE;
    void *pages = goes_through_libc()
                      ? mmap(NULL, bytes, (int)access, (int)kind, -1, 0)
                      : (void *)syscall(SYS_mmap, NULL, bytes, access, kind, -1L, 0L);
    if (pages == MAP_FAILED)
        os_note_refusal(bytes);
    else /* a huge page would put the lines of all CPUs on one NUMA node */
        syscall(SYS_madvise, pages, bytes, (long)MADV_NOHUGEPAGE);
    errno = programs_errno;
    return pages == MAP_FAILED ? NULL : pages;
}

void arena_unmap_bytes(void *pages, size_t bytes)
{
    const int programs_errno = errno;
    if (pages && goes_through_libc())
        munmap(pages, bytes);
    else if (pages)
        syscall(SYS_munmap, pages, bytes);
    errno = programs_errno;
}

void *arena_take(struct arena *arena, size_t count, size_t item_bytes)
{
    const size_t first = arena->taken;
    arena->taken += (count * item_bytes + CACHE_LINE - 1) & -(size_t)CACHE_LINE;
    return arena->pages ? arena->pages + first : NULL;
}

bool arena_map(struct arena *arena)
{
    *arena = (struct arena){.pages = arena_map_bytes(arena->taken), .bytes = arena->taken};
    return arena->pages;
}
