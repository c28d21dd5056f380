#include "results/result_file.h"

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

pram_status result_file_load(struct result_file *file, pram_error *error)
{
    const pram_status status = read_bytes(file, error);
    return status == PRAM_OK ? decode(file, error) : status;
}

pram_status result_file_parse(struct result_file *file, pram_error *error)
{
    file->rest = json_object();
    const pram_status status = parse(file, error);
    file->is_trace =
        status == PRAM_OK && json_unpack(file->rest, "{s[] s{}}", "traceEvents", "otherData") == 0;
    if (file->is_trace)
        return REFUSE(error, "'%s' is a trace, and no result: 'anonpram report' draws it",
                      file->name);
    return status;
}

const json_t *result_file_trial(struct result_file *file, size_t index)
{
    json_decref(file->last_trial);
    return file->last_trial =
               take_value(&(struct cursor){.file = file, .at = file->trials.each[index]});
}
