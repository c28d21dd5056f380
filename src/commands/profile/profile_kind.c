/* Joins a profile's columns and its text into a kind of result, which `show` can open. */
#include "commands/profile/profile_text.h"
#include "results/kind.h"

#include <math.h>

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
    records_add_csv(into, &profile_site_columns, profile->sites.each, profile->sites.count);
}

const struct result_kind profile_kind = {"profile",
                                         .columns = &profile_result_columns,
                                         .has_report = true,
                                         .add_text = profile_add_text,
                                         .add_csv = add_csv,
                                         .add_answer = profile_add_answer,
                                         .finish_reading = work_out_missing_shares};
