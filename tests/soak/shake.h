/*
 * Shakes the schedule. The linker routes the core's inner calls through shake.c, which adds delays,
 * spurious wake-ups and needless sleeps, and a timer's signal delays threads at any instruction.
 */
#ifndef TESTS_SHAKE_H
#define TESTS_SHAKE_H

#include <stdint.h>

void shake_begin(void);

/* From now on, about one chance in this many is taken; 0 for none. */
void shake_one_in(uint32_t chances);

/* One such chance to delay the caller. */
void shake(void);

#endif
