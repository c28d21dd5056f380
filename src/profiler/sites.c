#include "profiler/sites.h"

#include <errno.h>
#include <fcntl.h>

/* Reads a file a byte at a time, on little stack. */
struct byte_reader {
    long file;
    long length, at;
    char bytes[256];
};

/* Returns 0 at the end. */
static char next_byte(struct byte_reader *reader)
{
    if (reader->at == reader->length) {
        reader->length = syscall(SYS_read, reader->file, reader->bytes, sizeof reader->bytes);
        reader->length = reader->length > 0 ? reader->length : 0;
        reader->at = 0;
    }
    return (char)(reader->length > 0 ? reader->bytes[reader->at++] : '\0');
}

/*
 * Copies the path of the file that is mapped at `start`. The loader's own name for it may be
 * relative to a folder that the program has left.
 */
static void find_path(uintptr_t start, char path[LEDGER_PATH_BYTES])
{
    struct byte_reader maps = {
        .file = syscall(SYS_openat, AT_FDCWD, "/proc/self/maps", O_RDONLY | O_CLOEXEC)};
    size_t length = 0;
    for (char byte = '\n'; byte && length == 0;) {
        uintptr_t address = 0;
        while ((byte = next_byte(&maps)) && byte != '-')
            address = 16 * address + (uintptr_t)(byte <= '9' ? byte - '0' : byte - 'a' + 10);
        while ((byte = next_byte(&maps)) && byte != '\n')
            if (address == start && (length > 0 || byte == '/') && length < LEDGER_PATH_BYTES - 1)
                path[length++] = byte;
    }
    path[length] = '\0';
    if (maps.file >= 0)
        syscall(SYS_close, maps.file);
}

static uint32_t enter_object(struct code_object object)
{
    struct ledger *ledger = profiler.ledger;
    if (!object.name || !object.start)
        return LEDGER_OBJECTS;
    const uint64_t fingerprint = fingerprint_of(object.start);
    uint64_t key = fingerprint;
    for (const char *at = object.name; *at; at++)
        key = scramble(key + (unsigned char)*at);
    const uint32_t count = (uint32_t)min_u64(ledger->object_count, LEDGER_OBJECTS);
    for (uint32_t i = 0; i < count; i++)
        if (ledger->objects[i].key == key)
            return i;
    if (count == LEDGER_OBJECTS) {
        profiler_note(SIGHT_TOO_MANY_OBJECTS);
        return LEDGER_OBJECTS;
    }
    ledger->objects[count].key = key;
    ledger->objects[count].fingerprint = fingerprint;
    find_path((uintptr_t)object.start, ledger->objects[count].path);
    ledger->object_count = count + 1;
    return count;
}

static uint32_t enter_while_locked(const struct local_site *site, const struct code_object *objects)
{
    struct ledger *ledger = profiler.ledger;
    struct ledger_frame frames[SITE_FRAMES];
    uint64_t hash =
        scramble(scramble(site->kind + 1) + (uint64_t)site->after * LEDGER_SITES + site->before);
    for (uint32_t i = 0; i < site->depth; i++) {
        const bool is_repeat = i > 0 && objects[i].start == objects[i - 1].start;
        frames[i].object = is_repeat ? frames[i - 1].object : enter_object(objects[i]);
        frames[i].offset = (uintptr_t)site->addresses[i] - objects[i].base;
        frames[i].is_function = i == 0 && site->begins_with_function;
        hash = scramble(scramble(hash + frames[i].object) + frames[i].offset);
    }
    const uint32_t end =
        (uint32_t)min_u64(FIRST_NAMED_SITE + (uint64_t)ledger->named_site_count, LEDGER_SITES);
    for (uint32_t number = FIRST_NAMED_SITE; number < end; number++)
        if (ledger->site_hashes[number] == hash)
            return number;
    if (end == LEDGER_SITES) {
        profiler_note(SIGHT_TOO_MANY_SITES);
        return FIRST_UNNAMED_SITE + site->kind;
    }
    struct ledger_site *entry = &ledger->sites[end];
    entry->kind = site->kind;
    entry->depth = site->depth;
    entry->after = site->after;
    entry->before = site->before;
    for (uint32_t i = 0; i < site->depth; i++)
        entry->frames[i] = frames[i];
    ledger->site_hashes[end] = hash;
    ledger->named_site_count++;
    return end;
}

uint32_t site_enter(const struct local_site *site)
{
    const int programs_errno = errno;
    struct code_object objects[SITE_FRAMES];
    for (uint32_t i = 0; i < site->depth; i++)
        objects[i] = code_object_of(site->addresses[i]);
    profiler_lock(&profiler.ledger->sites_lock);
    const uint32_t number = enter_while_locked(site, objects);
    profiler_unlock(&profiler.ledger->sites_lock);
    errno = programs_errno;
    return number;
}

bool sites_are_scarce(void)
{
    const bool are_scarce = profiler.ledger->named_site_count >= LEDGER_SITES / 2;
    if (are_scarce)
        profiler_note(SIGHT_TOO_MANY_SITES);
    return are_scarce;
}
