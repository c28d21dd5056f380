/*
 * Reads the finished books into a profile's places in the code: its barriers, its other waits and
 * its serial parts. Sites that have one name are one place, since a compiler may copy a call, and a
 * call may be reached in several ways.
 */
#ifndef PROFILE_PLACES_H
#define PROFILE_PLACES_H

#include "commands/profile/bookkeeper.h"
#include "commands/profile/profile_result.h"

/* Of the places that cost the run something. */
struct naming_gaps {
    bool lacks_lines;
    bool has_changed_file;
};

/* `numbers` has each row's thread in the profile. */
struct naming_gaps places_read(struct profile *profile, const struct bookkeeper *books,
                               const int *numbers);

#endif
