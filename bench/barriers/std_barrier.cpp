/* C++20's std::barrier. */
#include "bench/barriers/barriers.h"

#include <barrier>
#include <new>

namespace
{

void *create(const team *members)
{
    return new (workload_allocate(sizeof(std::barrier<>)))
        std::barrier<>(static_cast<std::ptrdiff_t>(members->threads));
}

void arrive_and_wait(member *self)
{
    static_cast<std::barrier<> *>(self->shared)->arrive_and_wait();
}

} // namespace

const workload std_barrier_barriers[] = {{"std-barrier", ROLE_PEER, nullptr, create, nullptr,
                                          nullptr, arrive_and_wait, nullptr, 0, nullptr, nullptr,
                                          false, false},
                                         {}};
