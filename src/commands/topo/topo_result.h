/* What `topo` saves: a machine's CPUs, and where each thread would sit. */
#ifndef TOPO_TOPO_RESULT_H
#define TOPO_TOPO_RESULT_H

#include "results/kind.h"

struct topo_result {
    ENVELOPE_MEMBERS;
    const char *pin;
    bool this_machine;
    struct layout topology;
    LIST_OF(int) placement;
    text_list drawing; /* its lines; earlier releases saved none */
};

#endif
