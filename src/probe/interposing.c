#include "probe/interposing.h"

#include <link.h>
#include <sys/auxv.h>

static int (*find_object)(void *address, void *result); /* NULL before glibc 2.35 */

void code_objects_prepare(void)
{
    FIND_NEXT(find_object, "_dl_find_object");
}

struct search {
    uintptr_t address;
    struct code_object found;
};

static int look_in_object(struct dl_phdr_info *object, size_t size, void *context)
{
    (void)size;
    struct search *search = context;
    struct code_object candidate = {.name = object->dlpi_name, .base = object->dlpi_addr};
    bool holds_address = false;
    for (size_t i = 0; i < object->dlpi_phnum; i++) {
        const ElfW(Phdr) *segment = &object->dlpi_phdr[i];
        const uintptr_t start = object->dlpi_addr + segment->p_vaddr;
        holds_address |= segment->p_type == PT_LOAD && search->address - start < segment->p_memsz;
        if (segment->p_type == PT_DYNAMIC)
            candidate.dynamic_section = (const void *)start;
        if (segment->p_type == PT_LOAD && !candidate.start)
            candidate.start = (const void *)start;
        if (segment->p_type == PT_GNU_EH_FRAME)
            candidate.unwind_tables = (const void *)start;
    }
    if (holds_address)
        search->found = candidate;
    return holds_address;
}

#ifdef DLFO_STRUCT_HAS_EH_DBASE
/*
 * Of an executable with gaps between its segments, _dl_find_object gives only the one segment. The
 * program headers lie in the file's first page.
 */
static const void *start_of_executable(void)
{
    enum {
        SMALLEST_PAGE = 4096
    };
    return (const void *)(getauxval(AT_PHDR) / SMALLEST_PAGE * SMALLEST_PAGE);
}
#endif

struct code_object code_object_of(const void *address)
{
#ifdef DLFO_STRUCT_HAS_EH_DBASE
    /* This takes no lock. A forked child can inherit dl_iterate_phdr's, held by no live thread. */
    if (find_object) {
        struct dl_find_object found;
        if (find_object((void *)address, &found) != 0)
            return (struct code_object){0};
        const struct link_map *map = found.dlfo_link_map;
        return (struct code_object){map->l_name, map->l_addr, map->l_ld,
                                    *map->l_name ? found.dlfo_map_start : start_of_executable(),
                                    found.dlfo_eh_frame};
    }
#endif
    struct search search = {.address = (uintptr_t)address};
    dl_iterate_phdr(look_in_object, &search);
    return search.found;
}

/*
 * gcc's AddressSanitizer refuses to start unless its own runtime comes first. The command tells it
 * otherwise in ASAN_OPTIONS, and this tells it where a wrapper has replaced that variable.
 */
/* NOLINTBEGIN(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp): the sanitizer's name. */
EXPORTED const char *__asan_default_options(void);
const char *__asan_default_options(void)
{
    return "verify_asan_link_order=0";
}
/* NOLINTEND(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp) */
