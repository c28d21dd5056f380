#include "base/build_id.h"

#include "base/buffer.h"

#include <link.h>

static size_t padded(size_t bytes)
{
    return (bytes + 3) & ~(size_t)3;
}

/* The loader lists the program first, and so this stops after one call. */
static int read_notes(struct dl_phdr_info *object, size_t size, void *digits)
{
    (void)size;
    for (const ElfW(Phdr) *part = object->dlpi_phdr; part < object->dlpi_phdr + object->dlpi_phnum;
         part++) {
        const unsigned char *start = (const unsigned char *)(object->dlpi_addr + part->p_vaddr);
        for (size_t at = 0; part->p_type == PT_NOTE && at + sizeof(ElfW(Nhdr)) <= part->p_memsz;) {
            const ElfW(Nhdr) *note = (const void *)(start + at);
            at += sizeof *note + padded(note->n_namesz);
            for (size_t i = 0; note->n_type == NT_GNU_BUILD_ID && i < note->n_descsz; i++)
                buffer_print(digits, "%02x", start[at + i]);
            at += padded(note->n_descsz);
        }
    }
    return 1;
}

const char *build_id_of_command(void)
{
    struct buffer digits = {0};
    dl_iterate_phdr(read_notes, &digits);
    return digits.text ? buffer_keep(&digits) : NULL;
}
