#include "options/algorithms.h"

#include "measure/base/stop.h"
#include "tool/destination.h"
#include "tool/message.h"

#include <unistd.h>

const struct user_file *argument_user_file(const struct arguments *arguments, const char *name)
{
    refuse_to_overwrite(arguments, name);
    /* A signal that killed us at once would leave the compiler and its folder behind. */
    stop_catch_signals();
    struct user_file *file;
    struct buffer messages = {0};
    pram_error error;
    pram_status status = user_file_open(name, &file, &messages, &error);
    write_fully(STDERR_FILENO, messages.text, messages.length, -1);
    buffer_free(&messages);
    insist(status, &error);
    return file;
}

const pram_algorithm *algorithm_of_file(const struct user_file *file)
{
    if (!file->has_descriptor)
        refuse("'%s' has no descriptor: it must define 'const pram_algorithm anonpram_algorithm = "
               "{...}', and not as static or with hidden visibility",
               file->object.name);
    if (file->descriptor_fault)
        refuse("'%s': %s", file->object.name, file->descriptor_fault);
    return &file->algorithm;
}

const pram_algorithm *argument_algorithm(const struct arguments *arguments, const char *operand)
{
    if (is_user_file(operand))
        return algorithm_of_file(argument_user_file(arguments, operand));
    const pram_algorithm *algorithm;
    pram_error error;
    insist(catalog_find(operand, &algorithm, &error), &error);
    return algorithm;
}

void add_variant(struct variants *variants, pram_naming_options added)
{
    pram_error error;
    insist(variants_add(variants, added, &error), &error);
}

void finish_variants(const struct variants *variants)
{
    text_list notes = variants_name_apart(variants);
    FOR_EACH (note, notes)
        say_note("%s", *note);
    free(notes.each);
}
