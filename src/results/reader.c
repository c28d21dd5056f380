#include "results/reader.h"

#include <errno.h>
#include <iconv.h>
#include <stdbool.h>
#include <string.h>
#include <sys/stat.h>

static pram_status read_bytes(struct result_file *file, pram_error *error)
{
    FILE *stream = fopen(file->name, "re");
    if (!stream)
        return REFUSE(error, "cannot read '%s': %s", file->name, strerror(errno));
    struct stat about = {0};
    fstat(fileno(stream), &about);
    bool too_large = (uint64_t)about.st_size > LIMIT_RESULT_BYTES;
    char chunk[1 << 16];
    for (size_t got; !too_large && (got = fread(chunk, 1, sizeof chunk, stream)) > 0;) {
        buffer_add(&file->text, chunk, got);
        too_large = file->text.length > LIMIT_RESULT_BYTES;
    }
    int cause = ferror(stream) ? errno : 0;
    fclose(stream);
    if (cause)
        return REFUSE(error, "cannot read '%s': %s", file->name, strerror(cause));
    if (too_large)
        return REFUSE(error, "'%s' is past the limit of %d GiB", file->name,
                      (int)(LIMIT_RESULT_BYTES >> 30));
    return file->text.length ? PRAM_OK : REFUSE(error, "'%s' is empty", file->name);
}

/* JSON begins with an ASCII character, so its zero bytes give the encoding away, mark or none. */
static const char *wide_encoding(const struct buffer *text)
{
    const unsigned char *head = (const unsigned char *)text->text;
    if (text->length < 4)
        return NULL;
    if (head[0] == 0 && head[1] == 0)
        return "UTF-32BE";
    if (head[2] == 0 && head[3] == 0)
        return "UTF-32LE";
    if (head[0] == 0 || head[0] == 0xfe)
        return "UTF-16BE";
    return head[1] == 0 || head[0] == 0xff ? "UTF-16LE" : NULL;
}

static pram_status decode(struct result_file *file, pram_error *error)
{
    const char *encoding = wide_encoding(&file->text);
    if (!encoding)
        return PRAM_OK;
    iconv_t converter = iconv_open("UTF-8", encoding);
    if (converter == (iconv_t)-1)
        return REFUSE(error, "'%s' is in %s, which iconv cannot read here", file->name, encoding);
    struct buffer decoded = {0};
    char *from = file->text.text;
    int cause = E2BIG;
    for (size_t left = file->text.length; cause == E2BIG;) {
        char chunk[1 << 16];
        char *to = chunk;
        cause =
            iconv(converter, &from, &left, &to, &(size_t){sizeof chunk}) == (size_t)-1 ? errno : 0;
        buffer_add(&decoded, chunk, (size_t)(to - chunk));
    }
    iconv_close(converter);
    buffer_free(&file->text);
    file->text = decoded;
    /* A file cut within a character is reported as cut off by the parser. */
    return cause == EILSEQ ? REFUSE(error, "'%s' is not valid %s", file->name, encoding) : PRAM_OK;
}

struct cursor {
    struct result_file *file;
    size_t at;
    json_error_t fault;
};

static bool take_mark(struct cursor *cursor, char mark)
{
    const char *text = cursor->file->text.text;
    cursor->at += strspn(text + cursor->at, " \t\r\n");
    bool present = text[cursor->at] == mark;
    cursor->at += present && mark;
    return present;
}

static json_t *take_value(struct cursor *cursor)
{
    const struct buffer *text = &cursor->file->text;
    json_t *value = json_loadb(text->text + cursor->at, text->length - cursor->at,
                               JSON_DECODE_ANY | JSON_DISABLE_EOF_CHECK, &cursor->fault);
    cursor->at += (size_t)cursor->fault.position;
    return value;
}

static bool take_trials(struct cursor *cursor)
{
    struct result_file *file = cursor->file;
    if (take_mark(cursor, ']'))
        return true;
    do {
        LIST_ADD(file->trials, cursor->at);
        json_t *trial = take_value(cursor);
        if (!trial)
            return false;
        json_decref(trial);
    } while (take_mark(cursor, ','));
    return take_mark(cursor, ']');
}

static bool take_member(struct cursor *cursor)
{
    json_t *key = take_value(cursor);
    const char *name = json_string_value(key);
    json_t *value = NULL;
    if (name && take_mark(cursor, ':')) {
        if (strcmp(name, "trials") == 0 && take_mark(cursor, '['))
            value = take_trials(cursor) ? json_array() : NULL;
        else
            value = take_value(cursor);
    }
    if (value)
        json_object_set_new(cursor->file->rest, name, value);
    json_decref(key);
    return value;
}

/* As after a trailing comma: the file is whole, though the parser stopped at its end. */
static bool stumbled_on_last_brace(const struct cursor *cursor)
{
    const char *text = cursor->file->text.text;
    size_t end = cursor->at;
    while (end > 0 && strchr(" \t\r\n", text[end - 1]))
        end--;
    return json_error_code(&cursor->fault) == json_error_invalid_syntax && end > 0 &&
           text[end - 1] == '}';
}

static pram_status parse(struct result_file *file, pram_error *error)
{
    static const char byte_order_mark[] = "\xef\xbb\xbf";
    struct cursor cursor = {.file = file};
    while (strncmp(file->text.text + cursor.at, byte_order_mark, 3) == 0)
        cursor.at += 3;
    if (!take_mark(&cursor, '{'))
        return REFUSE(error, "'%s' is not anonpram's JSON: save results with -o FILE.json",
                      file->name);
    bool sound = take_mark(&cursor, '}');
    if (!sound) {
        while ((sound = take_member(&cursor)) && take_mark(&cursor, ',')) {
        }
        sound = sound && take_mark(&cursor, '}');
    }
    bool at_end = take_mark(&cursor, '\0') && cursor.at >= file->text.length;
    if (sound && at_end)
        return PRAM_OK;
    if (at_end && !stumbled_on_last_brace(&cursor))
        return REFUSE(error, "'%s' is cut off: it ends in the middle of its JSON", file->name);
    size_t line = 1;
    for (size_t i = 0; i < cursor.at; i++)
        line += file->text.text[i] == '\n';
    return REFUSE(error, "'%s' is not valid JSON at line %zu: %s", file->name, line,
                  cursor.fault.text[0] ? cursor.fault.text : "unexpected text");
}

pram_status result_file_damaged(const struct result_file *file, const char *key, pram_error *error)
{
    return REFUSE(error, "'%s' is damaged: its '%s' is missing or malformed", file->name, key);
}

/* Looks at no more than it must, since a file of another kind may hold anything. */
static pram_status check_kind(const struct result_file *file, enum result_kind wanted,
                              pram_error *error)
{
    double schema = json_number_value(json_object_get(file->rest, "schema"));
    if (schema > RESULT_SCHEMA)
        return REFUSE(error, "'%s' has schema %g, and this anonpram reads up to %d: upgrade it",
                      file->name, schema, RESULT_SCHEMA);
    const char *tool = "";
    const char *command = "";
    unsigned kind = RESULT_NONE;
    json_unpack(file->rest, "{s{ss ss}}", "context", "tool", &tool, "command", &command);
    text_choose("command", command, result_kind_names, &kind, NULL);
    if (schema < 1 || strcmp(tool, "anonpram") != 0 || kind == RESULT_NONE)
        return REFUSE(error,
                      "'%s' is JSON, but not a result of anonpram's run, bench, claims or topo",
                      file->name);
    if (wanted && kind != wanted)
        return REFUSE(error, "'%s' is from 'anonpram %s', not 'anonpram %s'", file->name, command,
                      result_kind_names[wanted]);
    if (kind == RESULT_RUN && !json_is_array(json_object_get(file->rest, "trials")))
        return result_file_damaged(file, "trials", error);
    return PRAM_OK;
}

/* Another tool may have restated some of a row's times in another unit, and left the others. */
static pram_status check_units(const struct result_file *file, bench_rows rows, pram_error *error)
{
    FOR_EACH (row, rows)
        if (strcmp(row->time_unit, "ns") != 0)
            return REFUSE(error,
                          "'%s' gives %.100s the time unit '%.20s', and anonpram's own results "
                          "are in ns: use the file as it was saved",
                          file->name, row->run_name, row->time_unit);
    return PRAM_OK;
}

pram_status result_file_read(struct result_file *file, const char *name, enum result_kind kind,
                             pram_error *error)
{
    *file = (struct result_file){.name = name};
    pram_status status = read_bytes(file, error);
    if (status == PRAM_OK)
        status = decode(file, error);
    return status == PRAM_OK ? result_file_parse(file, kind, error) : status;
}

pram_status result_file_parse(struct result_file *file, enum result_kind kind, pram_error *error)
{
    file->rest = json_object();
    pram_status status = parse(file, error);
    file->is_json = status == PRAM_OK;
    file->is_trace =
        file->is_json && json_unpack(file->rest, "{s[] s{}}", "traceEvents", "otherData") == 0;
    if (file->is_trace)
        return REFUSE(error, "'%s' is a trace, and no result: 'anonpram report' draws it",
                      file->name);
    if (status == PRAM_OK)
        status = check_kind(file, kind, error);
    const char *fault =
        status == PRAM_OK ? record_read(&result_columns, file->rest, &file->result) : NULL;
    if (fault)
        return result_file_damaged(file, fault, error);
    if (status == PRAM_OK)
        status = check_units(file, file->result.benchmarks, error);
    return status == PRAM_OK ? check_units(file, file->result.bounds, error) : status;
}

void result_file_close(struct result_file *file)
{
    result_free(&file->result);
    buffer_free(&file->text);
    json_decref(file->rest);
    json_decref(file->last_trial);
    free(file->trials.each);
}

bool result_file_row(struct result_file *file, size_t index, struct trial_row *row)
{
    free(row->names.each);
    *row = (struct trial_row){.has_names = file->result.context.run.names};
    json_decref(file->last_trial);
    file->last_trial = take_value(&(struct cursor){.file = file, .at = file->trials.each[index]});
    file->bad_key = record_read(&trial_columns, file->last_trial, row);
    if (!file->bad_key && (row->counts.seconds < 0 || row->variant.beta < 0))
        file->bad_key = row->variant.beta < 0 ? "beta" : "seconds";
    return !file->bad_key;
}

pram_status result_file_summarise(struct result_file *file, pram_error *error)
{
    struct summary summary = {.is_shuffled = true};
    struct trial_row row = {0};
    size_t done = 0;
    for (; done < file->trials.count && result_file_row(file, done, &row); done++)
        summary_add(&summary, &row);
    free(row.names.each);
    file->result.summary = summary_finish(&summary);
    if (done < file->trials.count)
        return REFUSE(error, "'%s' is damaged: in trial %zu, '%s' is missing or malformed",
                      file->name, done + 1, file->bad_key);
    return PRAM_OK;
}
