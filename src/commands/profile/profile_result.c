#include "commands/profile/profile_text.h"
#include "results/kind.h"

#include <math.h>

static bool has_account(const void *profile)
{
    return profile_has_account(profile);
}

static bool has_seen_waits(const void *record)
{
    const struct profile *profile = record;
    return profile_has_account(profile) && !isnan(profile->lock_seconds);
}

static bool is_in_account(const void *thread)
{
    return ((const struct profile_thread *)thread)->count > 0;
}

#define RECORD struct profile_site
static DEFINE_COLUMNS(site_columns, {COLUMN(name), .is_required = true},
                      {COLUMN(kind), .is_required = true}, {COLUMN(episodes)},
                      {COLUMN(imbalance_seconds), .is_required = true},
                      {COLUMN(barrier_seconds), .is_required = true},
                      {COLUMN(slowest_thread), .is_nullable = true}, {COLUMN(slowest_lead)},
                      {COLUMN(slowest)}, {COLUMN(imbalance_share)}, {COLUMN(barrier_share)});
#undef RECORD

#define RECORD struct profile_wait
static DEFINE_COLUMNS(wait_columns, {COLUMN(name), .is_required = true},
                      {COLUMN(kind), .is_required = true}, {COLUMN(count)},
                      {COLUMN(seconds), .is_required = true},
                      {COLUMN(ended_by), .is_nullable = true}, {COLUMN(share), .is_required = true},
                      {COLUMN(called_from), .is_nullable = true});
#undef RECORD

#define RECORD struct serial_part
static DEFINE_COLUMNS(part_columns, {COLUMN(after), .is_nullable = true},
                      {COLUMN(before), .is_nullable = true}, {COLUMN(seconds), .is_required = true},
                      {COLUMN(thread), .is_nullable = true}, {COLUMN_AS("single", is_single)});
#undef RECORD

#define RECORD struct profile_thread
static DEFINE_COLUMNS(thread_columns, {COLUMN(thread)}, {LIST_COLUMN(cpus)},
                      {COLUMN(work_seconds), .is_required = true},
                      {COLUMN(imbalance_seconds), .is_required = true, .is_nullable = true},
                      {COLUMN(barrier_seconds), .is_required = true, .is_nullable = true},
                      {COLUMN(waits)}, {COLUMN(cpu_seconds)},
                      {COLUMN(running_seconds), .applies = is_in_account},
                      {COLUMN(queued_seconds), .applies = is_in_account},
                      {COLUMN(asleep_seconds), .applies = is_in_account},
                      {COLUMN(lock_seconds), .applies = is_in_account},
                      {COLUMN(serial_seconds), .applies = is_in_account},
                      {COLUMN(name), .is_optional = true}, {COLUMN(count), .is_optional = true});
#undef RECORD

#define RECORD struct shares
static DEFINE_COLUMNS(share_columns, {COLUMN(work)}, {COLUMN(serial)}, {COLUMN(imbalance)},
                      {COLUMN(barriers)}, {COLUMN(locks)}, {COLUMN(queued)}, {COLUMN(idle)},
                      {COLUMN(unexplained)});
#undef RECORD

#define RECORD struct profile
static DEFINE_COLUMNS(
    profile_columns, {LIST_COLUMN(command), .is_required = true}, {COLUMN(exit_status)},
    {COLUMN(seconds), .is_required = true}, {COLUMN(work_seconds), .is_required = true},
    {COLUMN(imbalance_seconds), .is_required = true, .is_nullable = true},
    {COLUMN(barrier_seconds), .is_required = true, .is_nullable = true},
    {COLUMN(serial_seconds), .is_nullable = true}, {LIST_COLUMN(sites), .record = &site_columns},
    {LIST_COLUMN(threads), .record = &thread_columns}, {COLUMN(cpu_seconds)}, {COLUMN(pin)},
    {COLUMN(barrier), .is_nullable = true}, {COLUMN_AS("unsure", is_unsure)}, {LIST_COLUMN(notes)},
    {COLUMN(advice)}, {COLUMN(cpus), .is_optional = true},
    {COLUMN(lock_seconds), .is_nullable = true},
    {LIST_COLUMN(running_at_once), .is_nullable = true},
    {LIST_COLUMN(waits), .record = &wait_columns, .applies = has_seen_waits, .is_nullable = true},
    {LIST_COLUMN(serial_parts), .record = &part_columns, .applies = has_seen_waits,
     .is_nullable = true},
    {COLUMN(lanes), .is_optional = true},
    {COLUMN(shares), .record = &share_columns, .applies = has_account},
    {COLUMN(cause), .is_nullable = true}, {COLUMN(step_seconds), .is_optional = true},
    {LIST_COLUMN(running_by_step), .is_optional = true});
#undef RECORD

#define RECORD struct profile_result
static DEFINE_COLUMNS(result_columns, ENVELOPE_COLUMNS,
                      {COLUMN(profile), .record = &profile_columns, .is_required = true});
#undef RECORD

/* A profile without an account has its parallel parts split as the threads' time in them is. */
static pram_status work_out_missing_shares(struct result_file *file, pram_error *error)
{
    (void)error;
    struct profile *profile = &((struct profile_result *)file->result)->profile;
    if (profile_has_account(profile))
        return PRAM_OK;
    const double serial =
        profile->seconds > 0 ? fmin(1, fmax(0, profile->serial_seconds / profile->seconds)) : 0;
    const double all =
        profile->work_seconds + profile->imbalance_seconds + profile->barrier_seconds;
    const double share = all > 0 ? (1 - serial) / all : 0;
    profile->shares =
        (struct shares){share * profile->work_seconds, serial, share * profile->imbalance_seconds,
                        .barriers = share * profile->barrier_seconds};
    FOR_EACH (site, profile->sites) {
        site->imbalance_share = share * site->imbalance_seconds;
        site->barrier_share = share * site->barrier_seconds;
    }
    return PRAM_OK;
}

static void add_csv(struct buffer *into, const void *result)
{
    const struct profile *profile = &((const struct profile_result *)result)->profile;
    records_add_csv(into, &site_columns, profile->sites.each, profile->sites.count);
}

const struct result_kind profile_kind = {"profile",
                                         .columns = &result_columns,
                                         .has_report = true,
                                         .add_text = profile_add_text,
                                         .add_csv = add_csv,
                                         .add_answer = profile_add_answer,
                                         .finish_reading = work_out_missing_shares};
