#include "cli/progress_line.h"

#include "cli/message.h"
#include "cli/table.h"
#include "library/internal.h"

#include <inttypes.h>
#include <math.h>

/* Past this share of a trial's expected time, progress slows, and never quite reaches the end. */
#define STEADY_SHARE 0.7
#define LONG_RUN_SECONDS 150

void warn_if_long(double seconds)
{
    if (seconds > LONG_RUN_SECONDS)
        say_warning("this run will be long: roughly %s", format_duration(seconds).text);
}

void progress_line_begin(struct progress_line *progress_line, double seconds)
{
    *progress_line = (struct progress_line){PTHREAD_MUTEX_INITIALIZER, .total_weight = seconds};
}

void progress_line_begin_series(struct progress_line *progress_line, const char *algorithm,
                                uint64_t n, uint64_t done, uint64_t trials, double seconds)
{
    pthread_mutex_lock(&progress_line->lock);
    progress_line->trials = trials;
    progress_line->algorithm = algorithm;
    progress_line->n = n;
    progress_line->trials_done = done;
    progress_line->weight = progress_line->expected_seconds = seconds;
    progress_line->trial_start_ns = os_now_ns();
    pthread_mutex_unlock(&progress_line->lock);
}

void progress_line_expect(struct progress_line *progress_line, double rounds, double most_seconds)
{
    pthread_mutex_lock(&progress_line->lock);
    progress_line->expected_rounds = rounds;
    progress_line->most_seconds = most_seconds;
    pthread_mutex_unlock(&progress_line->lock);
}

void progress_line_end_trial(struct progress_line *progress_line, double seconds)
{
    pthread_mutex_lock(&progress_line->lock);
    progress_line->trials_done++;
    progress_line->weight_done += progress_line->weight;
    progress_line->expected_seconds = fmax(seconds, 1e-6);
    progress_line->trial_start_ns = os_now_ns();
    pthread_mutex_unlock(&progress_line->lock);
}

static double share_of_trial(const struct progress_line *progress_line,
                             const pram_progress *progress)
{
    const double seconds = (double)(os_now_ns() - progress_line->trial_start_ns) * 1e-9;
    double share = seconds / progress_line->expected_seconds;
    if (progress_line->expected_rounds > 0)
        share = progress ? fmin(1, (double)progress->round / progress_line->expected_rounds) : 0;
    else if (share > STEADY_SHARE)
        share = 1 - (1 - STEADY_SHARE) * STEADY_SHARE / share;
    return progress_line->most_seconds > 0
               ? fmin(1, fmax(share, seconds / progress_line->most_seconds))
               : share;
}

void progress_line_show(struct progress_line *progress_line, const pram_progress *progress)
{
    pthread_mutex_lock(&progress_line->lock);
    if (progress_line->algorithm && progress_line->trials_done < progress_line->trials) {
        double share = share_of_trial(progress_line, progress);
        share = (progress_line->weight_done + share * progress_line->weight) /
                progress_line->total_weight;
        progress_line->share_shown = fmin(0.99, fmax(share, progress_line->share_shown));
        char round[80] = "";
        if (progress)
            snprintf(round, sizeof round, ", round %s", format_count((double)progress->round).text);
        show_progress(progress_line->share_shown, "%s, n = %" PRIu64 ", trial %" PRIu64 "%s",
                      progress_line->algorithm, progress_line->n, progress_line->trials_done + 1,
                      round);
    }
    pthread_mutex_unlock(&progress_line->lock);
}
