#include "subprocess/object_file.h"

#include <errno.h>
#include <fcntl.h>
#include <fnmatch.h>
#include <link.h>
#include <string.h>
#include <unistd.h>

static bool read_at(int descriptor, void *into, size_t bytes, uint64_t offset)
{
    return pread(descriptor, into, bytes, (off_t)offset) == (ssize_t)bytes;
}

static bool read_section(int descriptor, const ElfW(Ehdr) * header, size_t index,
                         ElfW(Shdr) * section)
{
    return read_at(descriptor, section, sizeof *section, header->e_shoff + index * sizeof *section);
}

static void list_sanitizers(int descriptor, const ElfW(Ehdr) * header, const ElfW(Shdr) * dynamic,
                            text_list *sanitizers)
{
    ElfW(Shdr) names;
    ElfW(Dyn) entry;
    for (uint64_t at = 0;
         at < dynamic->sh_size && read_section(descriptor, header, dynamic->sh_link, &names) &&
         read_at(descriptor, &entry, sizeof entry, dynamic->sh_offset + at);
         at += sizeof entry) {
        char name[256] = "";
        if (entry.d_tag == DT_NEEDED &&
            pread(descriptor, name, sizeof name - 1, (off_t)(names.sh_offset + entry.d_un.d_val)) >
                0 &&
            fnmatch("lib?(clang_rt.)@(a|t|l|ub|hwa)san[-._]*", name, FNM_EXTMATCH) == 0)
            LIST_ADD(*sanitizers, keep_text("%s", name));
    }
}

/* Each compiler that made a part of the object has left a line of text in this section. */
static const char *read_comment(int descriptor, const ElfW(Ehdr) * header,
                                const ElfW(Shdr) * section)
{
    static const char wanted[] = ".comment";
    ElfW(Shdr) names;
    char name[sizeof wanted];
    char text[512] = "";
    const size_t size = min_u64(section->sh_size, sizeof text - 1);
    if (!read_section(descriptor, header, header->e_shstrndx, &names) ||
        !read_at(descriptor, name, sizeof name, names.sh_offset + section->sh_name) ||
        memcmp(name, wanted, sizeof wanted) != 0 ||
        !read_at(descriptor, text, size, section->sh_offset))
        return NULL;
    struct buffer lines = {0};
    for (char *line = text; line < text + size; line += strlen(line) + 1) {
        text_make_printable(line);
        if (*line)
            buffer_print(&lines, "%s%s", lines.length ? "; " : "", line);
    }
    return lines.length ? buffer_keep(&lines) : NULL;
}

static bool is_whole(int descriptor, struct object_file *object, text_list *sanitizers)
{
    ElfW(Ehdr) header;
    bool whole = read_at(descriptor, &header, sizeof header, 0);
    /* The loader refuses one of another word size, and says so. */
    if (whole && header.e_phentsize != sizeof(ElfW(Phdr)))
        return true;
    for (size_t i = 0; whole && i < header.e_phnum; i++) {
        ElfW(Phdr) segment;
        whole =
            read_at(descriptor, &segment, sizeof segment, header.e_phoff + i * sizeof segment) &&
            segment.p_offset + segment.p_filesz <= (uint64_t)object->first_seen.st_size;
    }
    for (size_t i = 0; whole && i < header.e_shnum; i++) {
        ElfW(Shdr) section;
        whole = read_section(descriptor, &header, i, &section);
        if (whole && section.sh_type == SHT_DYNAMIC)
            list_sanitizers(descriptor, &header, &section, sanitizers);
        if (whole && section.sh_type == SHT_PROGBITS && !object->compiler)
            object->compiler = read_comment(descriptor, &header, &section);
    }
    return whole;
}

pram_status object_file_examine(struct object_file *object, text_list *sanitizers,
                                pram_error *error)
{
    int descriptor =
        object->descriptor < 0 ? open(object->name, O_RDONLY | O_CLOEXEC) : dup(object->descriptor);
    if (descriptor < 0)
        return REFUSE(error, "cannot read '%s': %s", object->name, strerror(errno));
    fstat(descriptor, &object->first_seen);
    char magic[SELFMAG];
    pram_status status = PRAM_OK;
    if (!read_at(descriptor, magic, SELFMAG, 0) || memcmp(magic, ELFMAG, SELFMAG) != 0)
        status = REFUSE(error, "cannot load '%s': it is %s", object->name,
                        object->first_seen.st_size ? "no shared object" : "empty");
    else if (!is_whole(descriptor, object, sanitizers))
        status = REFUSE(error, "cannot load '%s': it is truncated, so build or copy it again",
                        object->name);
    close(descriptor);
    return status;
}

pram_status object_file_check_unchanged(const struct object_file *object, pram_error *error)
{
    const struct stat *first = &object->first_seen;
    struct stat now;
    if (object->descriptor >= 0 ||
        (stat(object->name, &now) == 0 && now.st_ino == first->st_ino &&
         now.st_size == first->st_size && now.st_mtim.tv_sec == first->st_mtim.tv_sec &&
         now.st_mtim.tv_nsec == first->st_mtim.tv_nsec))
        return PRAM_OK;
    return FAIL(error, PRAM_ERROR_PROGRAM, "'%s' was changed or removed while it was in use",
                object->name);
}
