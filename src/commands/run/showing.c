#include "commands/run/showing.h"

#include "base/stop.h"
#include "cli/message.h"
#include "cli/streams.h"
#include "cli/table.h"

#include <errno.h>
#include <inttypes.h>
#include <string.h>

static void open_trace(struct showing *showing, const char *name, const struct output *results)
{
    output_open(&showing->trace_output, name);
    if (output_is_same_place(&showing->trace_output, results))
        refuse("--trace and the results would both go to '%s': give -o another file", name);
    if (showing->explanation && showing->trace_output.descriptor == fileno(stdout))
        refuse("--trace and --explain would both go to standard output");
    showing->trace = open_memstream(&showing->trace_text.text, &showing->trace_text.length);
    if (!showing->trace) {
        say_error("out of memory for the trace");
        exit(EXIT_FAILED);
    }
}

void showing_open(struct showing *showing, const struct arguments *arguments,
                  const struct output *results, enum format format)
{
    *showing = (struct showing){.title = ""};
    if (argument_text(arguments, "--explain")) {
        /* A program that reads JSON or CSV must get nothing else. */
        bool is_taken =
            (format != FORMAT_TABLE || results->markup) && results->descriptor == fileno(stdout);
        showing->explanation = stream_open(fileno(is_taken ? stderr : stdout));
        if (!showing->explanation)
            insist(PRAM_ERROR_RESOURCES, &(pram_error){"out of memory for the explanation"});
    }
    if (argument_text(arguments, "--trace"))
        open_trace(showing, argument_text(arguments, "--trace"), results);
}

void showing_set_title(struct showing *showing, const struct variant *variant, uint64_t n,
                       uint64_t seed)
{
    struct buffer title = {0};
    add_variant_name(&title, variant);
    buffer_print(&title, ", n = %" PRIu64 ", seed %" PRIu64, n, seed);
    showing->title = buffer_keep(&title);
}

void showing_begin(struct showing *showing, const struct arguments *arguments,
                   const struct run_request *request, const struct output *results,
                   enum format format)
{
    const uint64_t trials = request->trials * request->variants.count * request->sizes.count;
    if (argument_text(arguments, "--trace") && trials > 1)
        refuse("--trace records one trial, and this run has %" PRIu64
               ": give one algorithm, one n and that trial's --seed",
               trials);
    showing_open(showing, arguments, results, format);
    showing->max_events =
        argument_whole(arguments, "--max-events", 1, LIMIT_EVENTS, DEFAULT_EVENTS);
    showing_set_title(showing, request->setting.variants.each, request->sizes.values[0],
                      request->run.seed);
    if (showing->explanation || showing->trace)
        return;
    if (argument_text(arguments, "--max-events"))
        refuse("--max-events needs --explain or --trace");
    if (request->run.shows_last)
        refuse("--last needs --explain or --trace");
}

void showing_before_trial(const struct showing *showing, const struct trial *trial)
{
    const char *growth = plan_growth(trial->plan);
    if (showing->explanation)
        fprintf(showing->explanation, "%s%s%s, n = %" PRIu64 ", seed %" PRIu64 "\n",
                trial->plan->algorithm->name, growth ? " " : "", growth ? growth : "", trial->n,
                trial->seed);
}

void showing_end_explanation(const struct showing *showing)
{
    if (!showing->explanation)
        return;
    fputc('\n', showing->explanation);
    if (fflush(showing->explanation) == 0 && !ferror(showing->explanation))
        return;
    pram_error failure;
    error_describe(&failure, "cannot write the explanation: %s", strerror(errno));
    stop_for_failure(&failure);
}

void showing_after_trial(const struct showing *showing, const struct trial *trial)
{
    showing_end_explanation(showing);
    if (showing->trace && trial->result.rounds_shown < trial->result.rounds)
        say_warning("the trace has only %s of %s rounds: raise --max-events for more",
                    format_count((double)trial->result.rounds_shown).text,
                    format_count((double)trial->result.rounds).text);
}

bool showing_finish(struct showing *showing)
{
    if (showing->explanation)
        fclose(showing->explanation);
    showing->explanation = NULL;
    if (!showing->trace)
        return true;
    bool is_whole = !ferror(showing->trace);
    is_whole &= fclose(showing->trace) == 0 && showing->trace_text.text;
    struct buffer *text = &showing->trace_text;
    text->length = is_whole ? text->length : 0;
    text->capacity = text->length + 1;
    /* The library does not know what it ran, so the trial's title joins its last object here. */
    static const char ending[] = "}}\n";
    if (text->length > strlen(ending)) {
        json_t *title = json_text(showing->title);
        text->length -= strlen(ending);
        buffer_print(text, ",\"title\":");
        buffer_add_json(text, title);
        buffer_print(text, "%s", ending);
        json_decref(title);
    }
    return output_finish(&showing->trace_output, text) == EXIT_RAN && is_whole;
}
