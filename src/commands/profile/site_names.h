/*
 * Names each site by the innermost of its frames that is the user's own code: "jacobi.c:41".
 * Without debugging information that is "solve+0x4f in jacobi", and without symbols
 * "jacobi+0x11d4".
 */
#ifndef PROFILE_SITE_NAMES_H
#define PROFILE_SITE_NAMES_H

#include "profiler/ledger.h"

struct site_name {
    const char *text;
    const char *caller; /* the user's next line further out, or NULL */
    bool has_line;
    bool is_from_changed_file;
};

/* Returns one for each of the ledger's sites, by number. Only the wanted ones are filled in. */
struct site_name *site_names_find(const struct ledger *ledger, const bool wanted[LEDGER_SITES]);

#endif
