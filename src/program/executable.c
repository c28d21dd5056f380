#include "program/executable.h"

#include "base/buffer.h"

#include <fcntl.h>
#include <link.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/xattr.h>
#include <unistd.h>

static const char *find(const char *name, const char *search_path)
{
    if (strchr(name, '/'))
        return name;
    for (const char *folder = search_path ? search_path : "/bin:/usr/bin";; folder++) {
        const int length = (int)strcspn(folder, ":");
        const char *path = keep_text("%.*s%s%s", length, folder, length ? "/" : "", name);
        struct stat about;
        if (access(path, X_OK) == 0 && stat(path, &about) == 0 && S_ISREG(about.st_mode))
            return path;
        if (!*(folder += length))
            return name;
    }
}

static struct obstacle examine_elf(int descriptor)
{
    ElfW(Ehdr) header;
    if (pread(descriptor, &header, sizeof header, 0) != sizeof header ||
        memcmp(header.e_ident, ELFMAG, SELFMAG) != 0)
        return (struct obstacle){0};
    if (header.e_phentsize != sizeof(ElfW(Phdr)))
        return (struct obstacle){"is built for another word size", .loader_would_complain = true};
    for (size_t i = 0; i < header.e_phnum; i++) {
        ElfW(Phdr) segment;
        if (pread(descriptor, &segment, sizeof segment,
                  (off_t)(header.e_phoff + i * sizeof segment)) != sizeof segment ||
            segment.p_type == PT_INTERP)
            return (struct obstacle){0};
    }
    return (struct obstacle){.reason = "is linked statically"};
}

struct obstacle executable_find_obstacle(const char *name, const char *search_path)
{
    const char *path = find(name, search_path);
    struct stat about;
    if (stat(path, &about) != 0 || !S_ISREG(about.st_mode))
        return (struct obstacle){0};
    if ((about.st_mode & S_ISUID && about.st_uid != getuid()) ||
        (about.st_mode & S_ISGID && about.st_gid != getgid()))
        return (struct obstacle){.reason = "is setuid or setgid"};
    if (getuid() != 0 && getxattr(path, "security.capability", NULL, 0) > 0)
        return (struct obstacle){.reason = "has file capabilities"};
    const int descriptor = open(path, O_RDONLY | O_CLOEXEC);
    const struct obstacle obstacle =
        descriptor < 0 ? (struct obstacle){0} : examine_elf(descriptor);
    if (descriptor >= 0)
        close(descriptor);
    return obstacle;
}
