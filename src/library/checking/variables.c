#include "checking/variables.h"

#include "checking/symbols.h"
#include "os/sanitizer_runtime.h"

#include <fcntl.h>
#include <link.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

typedef ElfW(Ehdr) file_header;
typedef ElfW(Phdr) segment_header;
typedef ElfW(Shdr) section_header;
typedef ElfW(Sym) symbol_entry;

struct object {
    uintptr_t code;
    struct dl_phdr_info loaded;
    const unsigned char *file;
    size_t file_size;
    const section_header *sections;
    size_t section_count;
    const symbol_entry *symbols; /* NULL in a stripped file */
    size_t symbol_count;
    size_t names_section;
};

static bool is_loaded(const struct dl_phdr_info *loaded, uintptr_t address, size_t size,
                      unsigned flags)
{
    for (const segment_header *segment = loaded->dlpi_phdr;
         segment < loaded->dlpi_phdr + loaded->dlpi_phnum; segment++) {
        uintptr_t offset = address - loaded->dlpi_addr - segment->p_vaddr;
        if (segment->p_type == PT_LOAD && segment->p_flags & flags && offset < segment->p_memsz &&
            size <= segment->p_memsz - offset)
            return true;
    }
    return false;
}

static int find_holder(struct dl_phdr_info *loaded, size_t size, void *context)
{
    (void)size;
    struct object *object = context;
    object->loaded = (struct dl_phdr_info){.dlpi_addr = loaded->dlpi_addr,
                                           .dlpi_name = loaded->dlpi_name,
                                           .dlpi_phdr = loaded->dlpi_phdr,
                                           .dlpi_phnum = loaded->dlpi_phnum};
    return is_loaded(loaded, object->code, 1, PF_R | PF_X);
}

/* The file may have been replaced since it was loaded, so nothing in it is trusted. */
static const void *part_of_file(const struct object *object, uint64_t offset, uint64_t size)
{
    return offset <= object->file_size && size <= object->file_size - offset ? object->file + offset
                                                                             : NULL;
}

static const char *text_in(const struct object *object, size_t section, uint64_t offset)
{
    if (section >= object->section_count)
        return "";
    const section_header *texts = &object->sections[section];
    const char *all = part_of_file(object, texts->sh_offset, texts->sh_size);
    return all && offset < texts->sh_size && all[texts->sh_size - 1] == '\0' ? all + offset : "";
}

/* The other writable sections are the linker's. */
static bool holds_variables(const struct object *object, size_t section)
{
    const file_header *header = (const file_header *)object->file;
    const char *name = section < object->section_count
                           ? text_in(object, header->e_shstrndx, object->sections[section].sh_name)
                           : "";
    return strcmp(name, ".data") == 0 || strcmp(name, ".bss") == 0;
}

/* NULL unless all of it is loaded and writable. */
static const void *in_memory(const struct object *object, uint64_t address, uint64_t size)
{
    address += object->loaded.dlpi_addr;
    return size > 0 && is_loaded(&object->loaded, address, size, PF_W) ? (void *)address : NULL;
}

static struct variable *add_variable(struct variables *variables, const struct object *object,
                                     uint64_t address, uint64_t size)
{
    const void *bytes = in_memory(object, address, size);
    if (!bytes)
        return NULL;
    struct variable *added = &variables->each[variables->count++];
    *added = (struct variable){.bytes = bytes, .size = size};
    variables->total_size += size;
    return added;
}

static const char *name_of(const struct object *object, const symbol_entry *symbol)
{
    return text_in(object, object->names_section, symbol->st_name);
}

/* Two source files may use one name. Each file's symbols lie together, so the nearest is taken. */
static const void *find_guard(const struct object *object, const symbol_entry *variable,
                              const size_t *guards, size_t guard_count)
{
    const symbol_entry *nearest = NULL;
    for (size_t i = 0; i < guard_count; i++) {
        const symbol_entry *guard = &object->symbols[guards[i]];
        if (symbol_guards(name_of(object, guard), name_of(object, variable)) &&
            (!nearest || labs(guard - variable) < labs(nearest - variable)))
            nearest = guard;
    }
    return nearest ? in_memory(object, nearest->st_value, 1) : NULL;
}

static void add_symbols(struct variables *variables, const struct object *object)
{
    size_t *guards = calloc(object->symbol_count + 1, sizeof *guards);
    if (!guards)
        return;
    size_t guard_count = 0;
    for (size_t i = 0; i < object->symbol_count; i++)
        if (symbol_is_guard(name_of(object, &object->symbols[i])))
            guards[guard_count++] = i;
    const char *source_file = "";
    for (size_t i = 0; i < object->symbol_count; i++) {
        const symbol_entry *symbol = &object->symbols[i];
        const char *name = name_of(object, symbol);
        if (ELF64_ST_TYPE(symbol->st_info) == STT_FILE)
            source_file = name;
        if (ELF64_ST_TYPE(symbol->st_info) != STT_OBJECT ||
            !holds_variables(object, symbol->st_shndx) ||
            !symbol_is_users(name, ELF64_ST_BIND(symbol->st_info) == STB_LOCAL ? source_file : ""))
            continue;
        struct variable *added = add_variable(variables, object, symbol->st_value, symbol->st_size);
        if (added) {
            added->guard = find_guard(object, symbol, guards, guard_count);
            symbol_source_name(name, added->name, sizeof added->name);
        }
    }
    free(guards);
}

static void list_variables(struct variables *variables, struct object *object)
{
    for (size_t i = 0; i < object->section_count; i++) {
        const section_header *table = &object->sections[i];
        if (table->sh_type != SHT_SYMTAB)
            continue;
        object->symbols = part_of_file(object, table->sh_offset, table->sh_size);
        object->symbol_count = object->symbols ? table->sh_size / sizeof *object->symbols : 0;
        object->names_section = table->sh_link;
    }
    variables->each = calloc(object->symbol_count + object->section_count, sizeof *variables->each);
    if (variables->each && object->symbols)
        add_symbols(variables, object);
    for (size_t i = 0; variables->each && !object->symbols && i < object->section_count; i++)
        if (holds_variables(object, i))
            add_variable(variables, object, object->sections[i].sh_addr,
                         object->sections[i].sh_size);
}

static void read_file(struct variables *variables, struct object *object)
{
    const file_header *header = part_of_file(object, 0, sizeof *header);
    if (!header || memcmp(header->e_ident, ELFMAG, SELFMAG) != 0)
        return;
    object->section_count = header->e_shnum;
    object->sections =
        part_of_file(object, header->e_shoff, object->section_count * sizeof(section_header));
    if (object->sections && object->section_count > 0)
        list_variables(variables, object);
}

void variables_find(struct variables *variables, uintptr_t code)
{
    *variables = (struct variables){0};
    struct object object = {.code = code};
    if (!code || !dl_iterate_phdr(find_holder, &object))
        return;
    const char *name = object.loaded.dlpi_name;
    int descriptor = open(*name ? name : "/proc/self/exe", O_RDONLY | O_CLOEXEC);
    if (descriptor < 0)
        return;
    struct stat about = {0};
    fstat(descriptor, &about);
    object.file_size = (size_t)about.st_size;
    void *file = mmap(NULL, object.file_size, PROT_READ, MAP_PRIVATE, descriptor, 0);
    close(descriptor);
    if (file == MAP_FAILED)
        return;
    object.file = file;
    read_file(variables, &object);
    munmap(file, object.file_size);
    variables->remembered = calloc(variables->total_size + 1, 1);
    if (!variables->remembered)
        variables->count = 0;
    variables_remember(variables);
}

void variables_destroy(struct variables *variables)
{
    free(variables->each);
    free(variables->remembered);
}

/* A symbol may include ASan's red zone, and the sanitizers check memcpy and memcmp. */
static bool must_avoid_libc(void)
{
    return asan_is_present() || tsan_is_present();
}

static UNSEEN_BY_ASAN void copy(unsigned char *to, const struct variable *variable)
{
    if (!must_avoid_libc()) {
        memcpy(to, variable->bytes, variable->size);
        return;
    }
    const volatile unsigned char *from = variable->bytes;
    for (size_t i = 0; i < variable->size; i++)
        to[i] = from[i];
}

static UNSEEN_BY_ASAN bool differs(const unsigned char *remembered, const struct variable *variable)
{
    if (!must_avoid_libc())
        return memcmp(remembered, variable->bytes, variable->size) != 0;
    const volatile unsigned char *now = variable->bytes;
    for (size_t i = 0; i < variable->size; i++)
        if (remembered[i] != now[i])
            return true;
    return false;
}

static bool is_initialised(const struct variable *variable)
{
    return !variable->guard || atomic_load(variable->guard);
}

void variables_remember(struct variables *variables)
{
    for (size_t i = 0, at = 0; i < variables->count; at += variables->each[i++].size) {
        struct variable *variable = &variables->each[i];
        bool has_value = is_initialised(variable);
        if (has_value)
            copy(variables->remembered + at, variable);
        atomic_store(&variable->state, has_value ? VARIABLE_REMEMBERED : VARIABLE_UNINITIALISED);
    }
}

static bool has_changed(struct variable *variable, unsigned char *remembered)
{
    enum variable_state state = atomic_load(&variable->state);
    if (state == VARIABLE_REMEMBERED || state == VARIABLE_NEWLY_REMEMBERED)
        return differs(remembered, variable);
    if (state == VARIABLE_UNINITIALISED && is_initialised(variable) &&
        atomic_compare_exchange_strong(&variable->state, &state, VARIABLE_BEING_REMEMBERED)) {
        copy(remembered, variable);
        atomic_store(&variable->state, VARIABLE_NEWLY_REMEMBERED);
    }
    return false;
}

const struct variable *variables_find_change(const struct variables *variables)
{
    for (size_t i = 0, at = 0; i < variables->count; at += variables->each[i++].size)
        if (has_changed(&variables->each[i], variables->remembered + at))
            return &variables->each[i];
    return NULL;
}

bool variables_take_changes(const struct variables *variables)
{
    bool has_changes = false;
    for (size_t i = 0; i < variables->count; i++) {
        enum variable_state state = VARIABLE_NEWLY_REMEMBERED;
        if (atomic_load(&variables->each[i].state) == state)
            has_changes |= atomic_compare_exchange_strong(&variables->each[i].state, &state,
                                                          VARIABLE_REMEMBERED);
    }
    return has_changes;
}
