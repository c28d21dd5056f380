#include "subprocess/interposition.h"

#include "library/internal.h"

#include <dlfcn.h>
#include <link.h>
#include <string.h>

#if __ELF_NATIVE_CLASS == 64
#define SYMBOL_OF ELF64_R_SYM
#else
#define SYMBOL_OF ELF32_R_SYM
#endif

static uintptr_t dynamic_value(const struct link_map *object, int tag)
{
    for (const ElfW(Dyn) *entry = object->l_ld; entry && entry->d_tag != DT_NULL; entry++)
        if (entry->d_tag == tag)
            return entry->d_un.d_val;
    return 0;
}

/* On most machines the loader has made these addresses absolute already. */
static const char *dynamic_address(const struct link_map *object, int tag)
{
    const uintptr_t value = dynamic_value(object, tag);
    return (const char *)(value < object->l_addr ? value + object->l_addr : value);
}

static const struct link_map *owner_of(void *address)
{
    struct link_map *owner = NULL;
    return address && dladdr1(address, &(Dl_info){0}, (void **)&owner, RTLD_DL_LINKMAP) ? owner
                                                                                        : NULL;
}

/* The file, and the libraries that came with it, are the last in the loader's list. */
static bool came_with(const struct link_map *file, const struct link_map *object)
{
    while (file && file != object)
        file = file->l_next;
    return file;
}

static bool is_replaced(void *handle, const struct link_map *file, const char *name,
                        pram_error *words)
{
    /* A processor's calls are meant to reach the machine that runs it. */
    if (strncmp(name, "pram_", strlen("pram_")) == 0 && !strstr(name, "pram_thread_barrier"))
        return false;
    const struct link_map *own = owner_of(dlsym(handle, name));
    const struct link_map *first = owner_of(dlsym(RTLD_DEFAULT, name));
    if (!own || !first || !came_with(file, own) || came_with(file, first))
        return false;
    error_describe(words, "calls %.100s in %s, and not its own", name,
                   *first->l_name ? basename(first->l_name) : "anonpram");
    return true;
}

bool interposition_find(void *handle, pram_error *words)
{
    struct link_map *file;
    dlinfo(handle, RTLD_DI_LINKMAP, &file);
    const ElfW(Sym) *symbols = (const void *)dynamic_address(file, DT_SYMTAB);
    const char *names = dynamic_address(file, DT_STRTAB);
    /* Calls go through the first table, or after -fno-plt through one of the others. */
    const size_t call_size =
        dynamic_value(file, DT_PLTREL) == DT_REL ? sizeof(ElfW(Rel)) : sizeof(ElfW(Rela));
    const struct {
        int start;
        int bytes;
        size_t entry_size;
    } tables[] = {{DT_JMPREL, DT_PLTRELSZ, call_size},
                  {DT_RELA, DT_RELASZ, sizeof(ElfW(Rela))},
                  {DT_REL, DT_RELSZ, sizeof(ElfW(Rel))}};
    for (size_t i = 0; i < COUNT_OF(tables); i++) {
        const char *table = dynamic_address(file, tables[i].start);
        const size_t bytes = dynamic_value(file, tables[i].bytes);
        for (size_t at = 0; at < bytes; at += tables[i].entry_size) {
            const ElfW(Sym) *symbol =
                &symbols[SYMBOL_OF(((const ElfW(Rel) *)(table + at))->r_info)];
            if (ELF32_ST_TYPE(symbol->st_info) == STT_FUNC &&
                is_replaced(handle, file, names + symbol->st_name, words))
                return true;
        }
    }
    return false;
}
