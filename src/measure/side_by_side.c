#include "measure/side_by_side.h"

#include "base/statistics.h"
#include "measure/decision.h"
#include "measure/reading_watch.h"

#include <math.h>
#include <string.h>
#include <unistd.h>

enum {
    FEWEST_EPISODES = 10, /* in a batch, since thread 0 may be early or late at either end */
    FEWEST_WHEN_VERY_LATE = 2,
    MOST_TRIALS = 10000,
    USUAL_BATCHES = 32, /* of all rows together */
    MOST_THREADS_AT_ONCE = 8192
};

/* The command's side of a host. */
struct host {
    struct subprocess subprocess;
    struct batch_host *shared;
    const struct timed_row *first;
    size_t row_count;
    struct timed_row watched; /* the first row, with as much time as all of them need */
    struct reading_watch watch;
};

struct joint_reading {
    const struct joint_request *request;
    struct host hosts[MOST_SIDE_BY_SIDE];
    size_t host_count;
    struct {
        struct host *host;
        size_t place;
        uint64_t batch_size;
    } rows[MOST_SIDE_BY_SIDE];
    size_t passes;
    struct reading *readings;
};

static void serve(struct subprocess *self)
{
    struct batch_host *host = (void *)self->board->shared;
    pram_status status = PRAM_OK;
    for (size_t row = 0; status == PRAM_OK && row < host->row_count; row++)
        status = seat_take(&host->seat, &host->rows[row], &host->common.error);
    if (status == PRAM_OK)
        status = (host->rows->workload ? episode_batches_serve : trial_batches_serve)(host, self);
    host->common.status = status;
    subprocess_answer(self);
    _exit(EXIT_SUCCESS);
}

const struct subprocess_task batches_task = {"batches", serve};

static bool can_share_a_host(const struct timed_row *a, const struct timed_row *b)
{
    if (a->placement != b->placement || a->file != b->file || !a->workload != !b->workload)
        return false;
    return !a->workload || !(a->file || a->workload->launch || b->workload->launch);
}

static void assign_hosts(struct joint_reading *joint)
{
    for (size_t i = 0; i < joint->request->count; i++) {
        const struct timed_row *row = joint->request->rows[i];
        struct host *host = joint->hosts;
        while (host->first && !can_share_a_host(host->first, row))
            host++;
        if (!host->first) {
            host->first = row;
            joint->host_count++;
        }
        joint->rows[i].host = host;
        joint->rows[i].place = host->row_count++;
    }
}

static bool open_host(struct joint_reading *joint, struct host *host)
{
    const struct joint_request *request = joint->request;
    const struct timed_row *first = host->first;
    host->shared =
        subprocess_open(&host->subprocess, first->file ? &first->file->object : NULL,
                        sizeof *host->shared + seat_extra_bytes(first), &(pram_error){""});
    if (!host->shared)
        return false;
    host->shared->row_count = host->row_count;
    host->shared->repetition = request->repetition;
    for (size_t i = 0; i < request->count; i++)
        if (joint->rows[i].host == host)
            host->shared->rows[joint->rows[i].place] = *request->rows[i];
    seat_fill(&host->shared->seat, first);
    host->watched = *first;
    host->watched.seconds = (double)host->row_count * row_allowed_seconds(first) / 3;
    host->watch = (struct reading_watch){&host->watched, &host->shared->common, request->on_tick,
                                         .context = request->context};
    return true;
}

/* Only a user's file is blamed here. Any other failure will show again when its row is read alone.
 */
static enum joint_outcome call_host(struct joint_reading *joint, struct host *host)
{
    pram_error error;
    const pram_status status =
        reading_watch_call(&host->watch, &host->subprocess, &batches_task, &error);
    if (status == PRAM_OK && host->shared->common.status == PRAM_OK)
        return JOINT_TAKEN;
    size_t row = 0;
    while (joint->rows[row].host != host)
        row++;
    struct reading *reading = &joint->readings[row];
    memcpy(reading, &host->shared->common, sizeof *reading);
    reading_watch_conclude(&host->watch, status, &error, reading);
    const bool is_own_fault =
        reading->status == PRAM_ERROR_PROGRAM || reading->status == PRAM_ERROR_TIMEOUT;
    return host->first->file && is_own_fault ? JOINT_FAILED : JOINT_SPOILED;
}

static struct batch_log *log_of(const struct joint_reading *joint, size_t row)
{
    return &joint->rows[row].host->shared->logs[joint->rows[row].place];
}

/* Algorithms all get as many trials as the slowest, so that they run the same seeds. */
static void size_batches(struct joint_reading *joint)
{
    const struct joint_request *request = joint->request;
    const double aim = batch_aim_seconds(request->rows[0]);
    double slowest = 0;
    for (size_t i = 0; i < request->count; i++)
        slowest = fmax(slowest, log_of(joint, i)->iteration_seconds);
    double longest_batch = 0;
    for (size_t i = 0; i < request->count; i++) {
        const struct timed_row *row = request->rows[i];
        const double iteration = fmax(1e-9, log_of(joint, i)->iteration_seconds);
        const double fewest =
            row->situation == ONE_VERY_LATE ? FEWEST_WHEN_VERY_LATE : FEWEST_EPISODES;
        const double size = row->workload ? fmax(fewest, round(aim / iteration))
                                          : fmin(MOST_TRIALS, fmax(1, round(aim / slowest)));
        log_of(joint, i)->batch_size = joint->rows[i].batch_size = (uint64_t)size;
        log_of(joint, i)->is_short = slowest < row->seconds;
        longest_batch = fmax(longest_batch, size * iteration);
    }
    /* Many rows, or batches that must be long, get fewer passes. Their number is always even. */
    const double passes =
        fmin(2 * MOST_PASSES * aim / longest_batch,
             fmax(MOST_PASSES / 2.0, (double)USUAL_BATCHES / (double)request->count));
    joint->passes = 2 * (size_t)fmax(1, round(fmin(MOST_PASSES, passes) / 2));
}

void side_by_side_order(size_t *order, size_t rows, size_t passes, uint64_t *seed)
{
    for (size_t pass = 0; pass < passes; pass++, order += rows) {
        if (pass % 2 == 0)
            shuffle_turn(order, rows, seed);
        for (size_t i = 0; pass % 2 == 1 && i < rows; i++)
            order[i] = *(order - 1 - i);
    }
}

/* Batches that follow each other on one host go in one order. */
static enum joint_outcome run_passes(struct joint_reading *joint)
{
    size_t order[MOST_PASSES * MOST_SIDE_BY_SIDE];
    const size_t length = joint->passes * joint->request->count;
    side_by_side_order(order, joint->request->count, joint->passes,
                       &(uint64_t){scramble(os_now_ns())});
    enum joint_outcome outcome = JOINT_TAKEN;
    for (size_t next = 0; outcome == JOINT_TAKEN && next < length;) {
        struct host *host = joint->rows[order[next]].host;
        size_t count = 0;
        for (; next < length && joint->rows[order[next]].host == host; next++)
            host->shared->order[count++] = (unsigned char)joint->rows[order[next]].place;
        host->shared->order_length = count;
        outcome = call_host(joint, host);
    }
    return outcome;
}

static void fill_reading(const struct joint_reading *joint, size_t row, double step_seconds)
{
    const struct batch_log *log = log_of(joint, row);
    const struct host *host = joint->rows[row].host;
    struct reading *reading = &joint->readings[row];
    memcpy(reading, &host->shared->common, sizeof *reading);
    reading_watch_conclude(&host->watch, PRAM_OK, NULL, reading);
    reading->iterations = joint->passes * joint->rows[row].batch_size;
    double seconds = 0;
    double steps = 0;
    for (size_t pass = 0; pass < joint->passes; pass++) {
        seconds += log->batches[pass].seconds;
        steps += log->batches[pass].steps;
    }
    reading->seconds = step_seconds * steps;
    reading->cpu_seconds = log->cpu_seconds * reading->seconds / seconds;
    reading->rounds = log->rounds;
    reading->operations = log->operations;
    reading->duplicates = log->duplicates;
    reading->access_seconds = reading->private_seconds = NAN;
}

void side_by_side_times(const struct batch *const *batches, size_t rows, size_t passes,
                        double *step_seconds)
{
    double paces[MOST_PASSES] = {0};
    struct sample all_paces = {0};
    for (size_t pass = 0; pass < passes; pass++) {
        for (size_t row = 0; row < rows; row++)
            paces[pass] +=
                log(batches[row][pass].seconds / batches[row][pass].steps) / (double)rows;
        sample_add(&all_paces, paces[pass]);
    }
    for (size_t row = 0; row < rows; row++) {
        struct sample beside_pace = {0};
        for (size_t pass = 0; pass < passes; pass++)
            sample_add(&beside_pace,
                       log(batches[row][pass].seconds / batches[row][pass].steps) - paces[pass]);
        step_seconds[row] = exp(sample_median(&beside_pace) + sample_median(&all_paces));
        sample_free(&beside_pace);
    }
    sample_free(&all_paces);
}

/* False if a batch has no time, as where the clock is too coarse. */
static bool fill_readings(const struct joint_reading *joint)
{
    const size_t count = joint->request->count;
    const struct batch *batches[MOST_SIDE_BY_SIDE] = {NULL};
    for (size_t row = 0; row < count; row++) {
        batches[row] = log_of(joint, row)->batches;
        for (size_t pass = 0; pass < joint->passes; pass++)
            if (!(batches[row][pass].seconds > 0 && batches[row][pass].steps > 0))
                return false;
    }
    double step_seconds[MOST_SIDE_BY_SIDE];
    side_by_side_times(batches, count, joint->passes, step_seconds);
    for (size_t row = 0; row < count; row++)
        fill_reading(joint, row, step_seconds[row]);
    return true;
}

static void close_host(struct host *host)
{
    const pid_t process = host->subprocess.process;
    const struct workload *workload = host->first->workload;
    subprocess_close(&host->subprocess);
    if (process > 0 && workload && workload->clean_up)
        workload->clean_up(process);
}

enum joint_outcome side_by_side_take(const struct joint_request *request, struct reading *readings)
{
    struct joint_reading *joint = allocate(1, sizeof *joint);
    joint->request = request;
    joint->readings = readings;
    for (size_t row = 0; row < request->count; row++)
        readings[row].status = PRAM_OK;
    assign_hosts(joint);
    const struct host *end = joint->hosts + joint->host_count;
    enum joint_outcome outcome =
        joint->host_count * request->rows[0]->threads > MOST_THREADS_AT_ONCE ? JOINT_SPOILED
                                                                             : JOINT_TAKEN;
    for (struct host *host = joint->hosts; outcome == JOINT_TAKEN && host < end; host++)
        outcome = open_host(joint, host) ? call_host(joint, host) : JOINT_SPOILED;
    if (outcome == JOINT_TAKEN) {
        size_batches(joint);
        outcome = run_passes(joint);
    }
    for (struct host *host = joint->hosts; outcome == JOINT_TAKEN && host < end; host++)
        if (host->watch.was_frozen || subprocess_was_suspended(&host->subprocess))
            outcome = JOINT_SPOILED;
    if (outcome == JOINT_TAKEN && !fill_readings(joint))
        outcome = JOINT_SPOILED;
    for (struct host *host = joint->hosts; host < end; host++)
        close_host(host);
    free(joint);
    return outcome;
}
