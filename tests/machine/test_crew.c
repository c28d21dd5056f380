#include "fixtures.h"

#include "machine/crew.h"

#include <sys/mman.h>

TestSuite(crew, .timeout = 60);

static bool has_memory(const struct crew *crew, size_t member)
{
    char *state = crew_state(crew, member);
    unsigned char resident;
    cr_assert_eq(mincore(state - (uintptr_t)state % os_page_size(), 1, &resident), 0);
    return resident & 1;
}

static void touch_if_odd(void *crew, size_t member)
{
    if (member % 2)
        memset(crew_state(crew, member), 1, CREW_STATE_BYTES);
}

/* Linux takes a page from the NUMA node of the thread that touches it first. */
Test(crew, only_its_own_pinned_thread_gives_a_member_s_state_memory)
{
    struct placement placement;
    struct crew crew;
    cr_assert_eq(placement_plan_here(&placement, "cores", NULL), PRAM_OK);
    cr_assert(crew_init(&crew, 40));
    cr_assert_eq(crew_start(&crew, 1 << 18, &placement, NULL), PRAM_OK);
    crew_run(&crew, touch_if_odd, &crew);
    for (size_t member = 0; member < 40; member++)
        cr_assert_eq(has_memory(&crew, member), member % 2);
    crew_stop(&crew);
    placement_destroy(&placement);
}
