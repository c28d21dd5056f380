#include "commands/merge/merger.h"

#include "base/stop.h"
#include "cli/message.h"

#include <inttypes.h>
#include <string.h>

enum {
    MOST_MISSING_LISTED = 20
};

struct merged_row {
    uint64_t place; /* in the unsplit run */
    struct result_file *file;
    size_t index;
};

static const struct run_setting *run_of(const struct result_file *file)
{
    return &file->envelope.context.run;
}

static struct shard shard_of(const struct result_file *file)
{
    struct shard shard = file->envelope.context.shard;
    return shard.index || shard.count ? shard : (struct shard){1, 1};
}

static const char *find_difference(const struct result_file *a, const struct result_file *b)
{
    for (size_t i = 0; i < min_u64(run_of(a)->variants.count, run_of(b)->variants.count); i++) {
        const struct variant *ours = &run_of(a)->variants.each[i];
        const struct variant *theirs = &run_of(b)->variants.each[i];
        if (!is_same_variant(ours, theirs))
            break;
        if (!is_same_text(ours->file.sha256, theirs->file.sha256))
            return "their code: the hash of an algorithm's file";
        if (!is_same_text(ours->file.build_sha256, theirs->file.build_sha256))
            return "their code: the hash of the headers, macros, other sources and libraries that "
                   "an algorithm was built with";
    }
    FOR_EACH (column, run_setting_columns) {
        json_t *values[] = {column_json(column, run_of(a)), column_json(column, run_of(b))};
        /* A setting that one lacks is newer than its release, and each row says what was done. */
        bool differs = values[0] && values[1] && !json_equal(values[0], values[1]);
        json_decref(values[0]);
        json_decref(values[1]);
        if (differs)
            return column->key;
    }
    return shard_of(a).count != shard_of(b).count ? "number of shards" : NULL;
}

/* The odd file out is the one to name, so the run is the one that most files belong to. */
static const struct result_file *find_majority(const struct merger *merger)
{
    const struct result_file *leader = merger->files;
    size_t lead = 0;
    for (size_t i = merger->file_count; i-- > 0;) {
        if (lead == 0)
            leader = &merger->files[i];
        lead += find_difference(leader, &merger->files[i]) ? (size_t)-1 : 1;
    }
    return lead ? leader : merger->files;
}

static bool check_missing(const struct result_file *const *holders, uint64_t count)
{
    struct buffer listed = {0};
    uint64_t missing = 0;
    for (uint64_t index = 1; index <= count; index++)
        if (!holders[index] && missing++ < MOST_MISSING_LISTED)
            buffer_print(&listed, "%s%" PRIu64 "/%" PRIu64, missing > 1 ? ", " : "", index, count);
    if (missing > MOST_MISSING_LISTED)
        buffer_print(&listed, " and %" PRIu64 " more", missing - MOST_MISSING_LISTED);
    if (missing)
        say_error("missing shard%s: %s", missing > 1 ? "s" : "", listed.text);
    buffer_free(&listed);
    return !missing;
}

static bool check_shards(const struct merger *merger)
{
    const struct result_file *model = find_majority(merger);
    uint64_t count = min_u64(shard_of(model).count, LIMIT_SHARDS);
    const struct result_file **holders = allocate(count + 1, sizeof(struct result_file *));
    bool sound = true;
    for (const struct result_file *file = merger->files; file < merger->files + merger->file_count;
         file++) {
        const char *difference = find_difference(model, file);
        uint64_t index = shard_of(file).index;
        if (difference)
            say_error("'%s' is from a different run than '%s': they differ in %s", file->name,
                      model->name, difference);
        else if (index < 1 || index > count)
            say_error("'%s' has no valid shard number", file->name);
        else if (holders[index])
            say_error("shard %" PRIu64 "/%" PRIu64 " is repeated: '%s' and '%s'", index, count,
                      holders[index]->name, file->name);
        else if ((holders[index] = file))
            continue;
        sound = false;
    }
    sound &= check_missing(holders, count);
    free(holders);
    return sound;
}

/* False if the trial is not one of this shard's. */
static bool find_place(const struct result_file *file, const struct trial_row *trial,
                       uint64_t *place)
{
    const struct run_setting *run = run_of(file);
    size_t size = 0;
    while (size < run->n.count && run->n.each[size] != trial->n)
        size++;
    size_t variant = 0;
    while (variant < run->variants.count &&
           !is_same_variant(&run->variants.each[variant], &trial->variant))
        variant++;
    uint64_t number = trial->seed - run->seed;
    *place = (size * run->variants.count + variant) * run->trials + number;
    return size < run->n.count && variant < run->variants.count && number < run->trials &&
           is_same_text(run->variants.each[variant].file.sha256, trial->variant.file.sha256) &&
           number % shard_of(file).count + 1 == shard_of(file).index;
}

static bool add_rows(struct merger *merger, struct result_file *file)
{
    const struct run_setting *run = run_of(file);
    struct trial_row row = {0};
    bool belongs = true;
    for (size_t i = 0; belongs && i < file->trials.count; i++) {
        struct merged_row *merged = &merger->rows[merger->row_count++];
        *merged = (struct merged_row){.file = file, .index = i};
        belongs = !run_read_trial(file, i, &row) && find_place(file, &row, &merged->place);
        if (!belongs)
            say_error("'%s' is damaged: its trial %zu is malformed or is not one of that shard's",
                      file->name, i + 1);
    }
    free(row.names.each);
    if (!belongs)
        return false;
    uint64_t expected =
        shard_share(shard_of(file), run->trials) * run->n.count * run->variants.count;
    if (file->trials.count < expected) {
        say_warning("'%s' has only %zu of its %" PRIu64 " trials, so the result is incomplete",
                    file->name, file->trials.count, expected);
        merger->complete = false;
    }
    return true;
}

static int compare_places(const void *left, const void *right)
{
    uint64_t a = ((const struct merged_row *)left)->place;
    uint64_t b = ((const struct merged_row *)right)->place;
    return (a > b) - (a < b);
}

static int compare_shards(const void *left, const void *right)
{
    return (int)shard_of(left).index - (int)shard_of(right).index;
}

bool merger_read(struct merger *merger, char *const *names, size_t count)
{
    *merger = (struct merger){allocate(count, sizeof *merger->files), count, NULL, 0, true};
    bool sound = true;
    size_t rows = 0;
    for (size_t i = 0; i < count; i++) {
        pram_error error;
        if (result_read(&merger->files[i], names[i], &run_kind, &error) != PRAM_OK) {
            say_error("%s", error.message);
            sound = false;
        }
        if (sound && merger->files[i].trials.count == 0 &&
            json_array_size(json_object_get(merger->files[i].rest, "summary")) > 0) {
            say_error("'%s' was saved with --summary, so it has no trials to merge", names[i]);
            sound = false;
        }
        rows += merger->files[i].trials.count;
    }
    if (!sound || !check_shards(merger))
        return false;
    qsort(merger->files, count, sizeof *merger->files, compare_shards);
    merger->rows = allocate(rows, sizeof *merger->rows);
    for (size_t i = 0; i < count; i++)
        sound &= add_rows(merger, &merger->files[i]);
    qsort(merger->rows, merger->row_count, sizeof *merger->rows, compare_places);
    for (size_t i = 1; sound && i < rows; i++) {
        sound = merger->rows[i].place != merger->rows[i - 1].place;
        if (!sound)
            say_error("'%s' is damaged: it has a trial twice", merger->rows[i].file->name);
    }
    return sound;
}

/*
 * The first shard's as it was saved, with any keys that we do not know. It gains where and when
 * each shard ran, since their times are being pooled.
 */
static json_t *saved_context(const struct result_file *first, const struct context *merged)
{
    json_t *context = json_deep_copy(json_object_get(first->rest, "context"));
    if (json_object_del(context, "shard") == 0)
        json_object_set_new(
            context, "merged_from",
            records_json(&origin_columns, merged->merged_from.each, merged->merged_from.count));
    return context;
}

bool merger_write(const struct merger *merger, struct output *output, enum format format)
{
    struct run_result *first = merger->files->result;
    struct context context = first->context;
    context.shard = (struct shard){0};
    origin_list origins = {0};
    for (size_t i = 0; first->context.shard.count && i < merger->file_count; i++) {
        const struct context *each = &merger->files[i].envelope.context;
        LIST_ADD(origins,
                 (struct origin){each->host_name, each->cpu_model, each->version, each->date});
    }
    if (origins.count > 0)
        context.merged_from = origins;
    struct writer writer;
    writer_begin(&writer, output, format, &context, saved_context(merger->files, &context));
    writer_take_over(&writer, first);
    struct trial_row row = {0};
    bool going = true;
    for (size_t i = 0; going && i < merger->row_count; i++) {
        run_read_trial(merger->rows[i].file, merger->rows[i].index, &row);
        going = writer_add(&writer, &row) && !stop_is_wanted();
    }
    free(row.names.each);
    going &= writer_finish(&writer, going && merger->complete);
    free(origins.each);
    return going;
}

void merger_destroy(struct merger *merger)
{
    for (size_t i = 0; i < merger->file_count; i++)
        result_close(&merger->files[i]);
    free(merger->files);
    free(merger->rows);
}
