/*
 * Tests that an algorithm's processors are anonymous, by making a run a second time.
 *
 * Anonymous processors differ only in their draws. So a run must go the same way on fibers as on
 * threads, and whichever processor takes which role. A processor that uses its address, its thread,
 * its place, a clock or anything else that it did not draw behaves differently the second time.
 */
#ifndef CHECK_ANONYMITY_H
#define CHECK_ANONYMITY_H

#include "commands/check/adversarial_run.h"

enum {
    LARGEST_N_ON_THREADS = 256 /* beyond it, the test is too slow to be worth its time */
};

/*
 * Makes the run again in both ways. If they differ, the run gets FLAW_IDENTITY and its words. False
 * if nothing could be compared, as where no threads can be started.
 */
bool anonymity_test(struct stage *stage, struct adversarial_run *run);

#endif
