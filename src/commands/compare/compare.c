/* anonpram compare: says whether a new version of a file, or a newer saved result, is slower. */
#include "cli/message.h"
#include "cli/output_options.h"
#include "commands/compare/in_turns.h"
#include "commands/compare/saved.h"

#include <math.h>
#include <string.h>

enum {
    EXIT_IN_DOUBT = 3,
    USUAL_THRESHOLD = 5,
    LARGEST_THRESHOLD = 10000
};

static int judge(const struct changes *changes, const char *blindness)
{
    if (blindness)
        say_error("--fail-if-slower cannot pass what it cannot see: %s", blindness);
    if (blindness || changes->failures.count > 0 || changes_count(changes, CHANGE_SLOWER))
        return EXIT_FAILED;
    FOR_EACH (row, changes->rows) {
        /* A row that was cut off in the old file has no time to fall behind. */
        const bool had_time = changes->old_file || row->old_seconds > 0;
        if (!isnan(changes->threshold) && had_time &&
            change_is_in_doubt(row, changes->threshold / 100)) {
            say_note("no row is slower, but in %s a slowdown of %g%% could not be ruled out",
                     row->name, 2 * changes->threshold);
            return EXIT_IN_DOUBT;
        }
    }
    return EXIT_RAN;
}

static bool takes_code(const struct arguments *arguments)
{
    static const char *const timing_options[] = {"-n", "--pin", "--budget", "--growth",
                                                 "--no-check"};
    if (arguments->operand_count != 2)
        refuse("compare needs two JSON files from bench or run, or two files of code: the old one "
               "first");
    char *const *names = arguments->operands;
    const bool are_code = is_named_like_code(names[0]);
    if (is_named_like_code(names[1]) != are_code)
        refuse("'%s' is code, and '%s' is not named like it: compare takes two .c, .cc or .so "
               "files, or two results",
               names[!are_code], names[are_code]);
    for (size_t i = 0; !are_code && i < COUNT_OF(timing_options); i++)
        if (argument_text(arguments, timing_options[i]))
            refuse("%s applies only to two files of code, since saved results are not timed again",
                   timing_options[i]);
    return are_code;
}

/* In percent, which may be written with its sign. */
static double threshold_of(const struct arguments *arguments, bool are_code)
{
    const char *text = argument_text(arguments, "--threshold");
    double threshold = are_code ? USUAL_THRESHOLD : NAN;
    if (!text)
        return threshold;
    const int length = (int)strlen(text);
    const char *number = keep_text("%.*s", length - (length > 1 && text[length - 1] == '%'), text);
    pram_error error;
    insist(parse_real("--threshold", number, 0, LARGEST_THRESHOLD, &threshold, &error), &error);
    return threshold;
}

static int compare(const struct arguments *arguments)
{
    const bool are_code = takes_code(arguments);
    struct changes changes = {RESULT_SCHEMA, .threshold = threshold_of(arguments, are_code)};
    changes.is_gate = argument_text(arguments, "--fail-if-slower");
    refuse_to_overwrite_operands(arguments);
    struct output output;
    const enum format format = argument_plain_output(arguments, &output);
    struct result_file files[2] = {0};
    const char *blindness = are_code ? NULL : saved_compare(&changes, files, arguments->operands);
    const bool is_sound = !are_code || in_turns_compare(&changes, arguments);
    int status = is_sound || changes.rows.count || changes.failures.count
                     ? result_write(&compare_kind, &changes, &output, format)
                     : EXIT_FAILED;
    if (!is_sound)
        status = EXIT_FAILED;
    else if (status == EXIT_RAN && changes.is_gate)
        status = judge(&changes, blindness);
    result_free(&compare_kind, &changes);
    result_close(&files[0]);
    result_close(&files[1]);
    return status;
}

const struct command compare_command = {
    .name = "compare",
    .operands = "OLD NEW",
    .purpose = "Say whether a new version of your file, or a newer result, is slower",
    .options =
        (const struct option[]){
            {"--fail-if-slower", NULL,
             "exit with status 1 if a row is slower, and 3 if that is in doubt"},
            {"--threshold", "PERCENT", "the least slowdown that matters; default for code: 5"},
            {"-n", "N[,N...]",
             "code: threads; default: one for each CPU, and for an algorithm at least 16"},
            {"--pin", PIN_CHOICES, "code: where threads sit; default cores"},
            {"--budget", "TIME", "code: how long to time it; default 10s"},
            {"--growth", "add|double",
             "code: which to time, of an algorithm that has both; default add"},
            NO_CHECK_OPTION,
            OUTPUT_OPTIONS,
            {0}},
    .examples = "  anonpram compare old.c new.c --fail-if-slower\n"
                "  anonpram run all -n 8 --trials 20 --seed 1 -o old.json\n"
                "  anonpram run all -n 8 --trials 20 --seed 1 --posting off -o new.json\n"
                "  anonpram compare old.json new.json\n",
    .most_operands = 2,
    .run = compare,
};
