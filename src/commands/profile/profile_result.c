#include "commands/profile/profile_result.h"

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
DEFINE_COLUMNS(profile_site_columns, {COLUMN(name), .is_required = true},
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
    {COLUMN(serial_seconds), .is_nullable = true},
    {LIST_COLUMN(sites), .record = &profile_site_columns},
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
DEFINE_COLUMNS(profile_result_columns, ENVELOPE_COLUMNS,
               {COLUMN(profile), .record = &profile_columns, .is_required = true});
#undef RECORD
