#include "commands/run/saved_shard.h"

#include "library/internal.h"
#include "results/reader.h"

#include <string.h>
#include <sys/stat.h>

enum {
    SEED_COLUMN = 5
};

/* Whatever comes before the seed names the row's variant and n. Returns its length, or 0. */
static size_t take_seed(const char *row, uint64_t *seed)
{
    const char *at = row;
    for (int column = 0; column < SEED_COLUMN; column++) {
        at += strcspn(at, ",\n");
        if (*at++ != ',')
            return 0;
    }
    size_t length = (size_t)(at - row);
    return text_take_number(&at, seed) ? length : 0;
}

/* CSV does not record its shard, but its first two seeds give it away. */
static struct shard shard_in_csv(const char *text, const struct shard_claim *ours)
{
    const char *first = strchr(text, '\n');
    const char *second = first ? strchr(++first, '\n') : NULL;
    uint64_t seeds[2];
    size_t length = second ? take_seed(first, &seeds[0]) : 0;
    if (length == 0)
        return (struct shard){0};
    bool has_stride = strncmp(first, ++second, length) == 0 && take_seed(second, &seeds[1]);
    uint64_t count = has_stride ? seeds[1] - seeds[0] : ours->shard.count;
    uint64_t trial = seeds[0] - ours->seed;
    if (count == 1)
        return (struct shard){0};
    return (struct shard){trial < ours->trials ? trial + 1 : ours->shard.index, count};
}

static struct shard shard_in_table(const char *text)
{
    static const char label[] = "\nshard ";
    const char *at = strstr(text, label);
    struct shard shard;
    if (at && (at += strlen(label)) && text_take_number(&at, &shard.index) && *at++ == '/' &&
        text_take_number(&at, &shard.count))
        return shard;
    return (struct shard){0};
}

struct shard shard_in_file(const char *path, const struct shard_claim *ours)
{
    struct stat about;
    if (stat(path, &about) != 0 || !S_ISREG(about.st_mode))
        return (struct shard){0};
    struct result_file file;
    result_read(&file, path, &run_kind, NULL);
    struct shard shard = file.envelope.context.shard;
    if (!shard.count && file.text.text)
        shard = strstr(file.text.text, "algorithm,n,") ? shard_in_csv(file.text.text, ours)
                                                       : shard_in_table(file.text.text);
    result_close(&file);
    return shard;
}
