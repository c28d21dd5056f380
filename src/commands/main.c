/*
 * The command's entry point, which sets up the process and runs the subcommand that was named. A
 * subprocess that loads a user's file starts here too, and goes on to hosting_main.
 */
#include "base/large_stack.h"
#include "base/suspension.h"
#include "cli/arguments.h"
#include "cli/message.h"
#include "cli/output_options.h"
#include "commands/check/search_job.h"
#include "commands/report/page.h"
#include "measure/sampler.h"
#include "measure/series.h"
#include "measure/side_by_side.h"
#include "program/inheritance.h"
#include "results/reader.h"
#include "subprocess/children.h"
#include "subprocess/hosting.h"
#include "subprocess/watchdog.h"

#include <fcntl.h>
#include <signal.h>
#include <string.h>
#include <unistd.h>

#define COMMAND(name) &name##_command,
static const struct command *const commands[] = {COMMANDS};

static void describe_commands(struct buffer *text)
{
    buffer_print(text,
                 "Usage: anonpram COMMAND [OPTION...]\n\n"
                 "Anonymous processors name themselves 1..n, on real threads.\n\nCommands:\n");
    for (size_t i = 0; i < COUNT_OF(commands); i++)
        buffer_print(text, "  %-9s%s\n", commands[i]->name, commands[i]->purpose);
    buffer_print(text, "\nExamples:\n"
                       "  anonpram run all -n 64\n"
                       "  anonpram bench\n"
                       "  anonpram profile -- ./yours\n"
                       "  anonpram run --help\n");
}

static const struct command *find_command(const char *name)
{
    const char *names[COUNT_OF(commands) + 1] = {NULL};
    for (size_t i = 0; i < COUNT_OF(commands); i++)
        names[i] = commands[i]->name;
    unsigned choice = 0;
    pram_error error;
    insist(text_choose("command", name, names, &choice, &error), &error);
    return commands[choice];
}

/* A file that we opened would otherwise take a closed one's number. Writing to it still fails. */
static void fill_closed_descriptors(void)
{
    for (int descriptor = STDIN_FILENO; descriptor <= STDERR_FILENO; descriptor++)
        if (fcntl(descriptor, F_GETFD) < 0 && open("/dev/null", O_RDONLY) < 0)
            exit(EXIT_FAILED);
}

static void give_up(const pram_error *cause)
{
    say_error("%s", cause->message);
    children_end_all();
    _exit(EXIT_FAILED);
}

static void warn_of_stall(const char *sentence)
{
    say_warning("%s", sentence);
}

static void read_stall_policy(void)
{
    const char *text = getenv(STALL_VARIABLE);
    pram_error error;
    if (text && *text)
        insist(parse_seconds(STALL_VARIABLE, text, 0.1, LIMIT_TIMEOUT_SECONDS,
                             &stall_policy.seconds, &error),
               &error);
    stall_policy.warn = warn_of_stall;
}

static struct {
    const struct command *command;
    struct arguments arguments;
    int status;
} call;

static void make_call(void)
{
    call.status = call.command->run(&call.arguments);
}

int main(int count, char **words)
{
    inheritance_note();
    fill_closed_descriptors();
    /* The locale is never set, so numbers read and print the same everywhere. */
    signal(SIGPIPE, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN);
    /* If whoever started us ignores it, our children would leave no status to wait for. */
    signal(SIGCHLD, SIG_DFL);
    suspension_watch();
    allocate_init(give_up);
    if (count > 1 && strcmp(words[1], SUBPROCESS_OPTION) == 0)
        return hosting_main(words + 2, (const struct subprocess_task *[]){
                                           &describing_task, &series_task, &reading_task,
                                           &batches_task, &search_task, NULL});
    json_init();
    page_maker =
        (struct page_maker){page_can_be_drawn, page_from_result, kinds_with_a_report("and")};
    atexit(children_end_all);
    if (count < 2)
        refuse("which command? Try 'anonpram run all -n 64', or 'anonpram --help'");

    const char *first = words[1];
    bool help = !strcmp(first, "--help") || !strcmp(first, "-h") || !strcmp(first, "help");
    if (help && count > 2)
        arguments_parse(&call.arguments, find_command(words[2]), 1, (char *[]){(char[]){"--help"}});
    if (help || strcmp(first, "--version") == 0) {
        struct buffer text = {0};
        struct output output;
        if (help)
            describe_commands(&text);
        else
            buffer_print(&text, "anonpram %s\n", pram_version());
        output_open(&output, NULL);
        output.is_for_people = true;
        return end_if_stopped(output_finish(&output, &text));
    }
    call.command = find_command(first);
    arguments_parse(&call.arguments, call.command, count - 2, words + 2);
    read_stall_policy();
    call_on_large_stack(make_call);
    hide_progress();
    return end_if_stopped(call.status);
}
