#include "profiler/bindings.h"

#include <link.h>

#if __ELF_NATIVE_CLASS == 64
#define SYMBOL_OF ELF64_R_SYM
#else
#define SYMBOL_OF ELF32_R_SYM
#endif

/* Returns 0 for an entry that the dynamic section lacks. */
static uintptr_t entry_of(struct code_object object, long tag)
{
    for (const ElfW(Dyn) *entry = object.dynamic_section; entry && entry->d_tag; entry++)
        if (entry->d_tag == tag)
            return entry->d_un.d_val;
    return 0;
}

/* glibc adds the object's base to these entries on most machines, and musl never does. */
static const void *table_of(struct code_object object, long tag)
{
    const uintptr_t value = entry_of(object, tag);
    return (const void *)(value && value < object.base ? object.base + value : value);
}

const void *bindings_search(struct code_object object,
                            bool (*visit)(const char *name, const void *address))
{
    const ElfW(Sym) *symbols = table_of(object, DT_SYMTAB);
    const char *names = table_of(object, DT_STRTAB);
    const struct {
        const ElfW(Rela) * first;
        size_t bytes;
    } tables[] = {{table_of(object, DT_JMPREL),
                   entry_of(object, DT_PLTREL) == DT_RELA ? entry_of(object, DT_PLTRELSZ) : 0},
                  {table_of(object, DT_RELA), entry_of(object, DT_RELASZ)}};
    for (size_t table = 0; symbols && names && table < COUNT_OF(tables); table++) {
        const size_t count = tables[table].first ? tables[table].bytes / sizeof(ElfW(Rela)) : 0;
        for (size_t i = 0; i < count; i++) {
            const ElfW(Rela) *relocation = &tables[table].first[i];
            const ElfW(Sym) *symbol = &symbols[SYMBOL_OF(relocation->r_info)];
            if (symbol->st_shndx != SHN_UNDEF || ELF64_ST_TYPE(symbol->st_info) == STT_TLS ||
                !symbol->st_name)
                continue;
            const void *address = *(const void *const *)(object.base + relocation->r_offset);
            if (visit(names + symbol->st_name, address) &&
                code_object_of(address).dynamic_section != object.dynamic_section)
                return address;
        }
    }
    return NULL;
}
