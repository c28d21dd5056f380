/*
 * The control for `claims`: an algorithm whose stated bound is false on purpose. By rejecting it,
 * `claims` shows that its measurements can expose a false bound.
 */
#ifndef CLAIMS_CONTROL_H
#define CLAIMS_CONTROL_H

#include "library/internal.h"

/*
 * Common-Unbounded-LV, slowed by a factor of log n, with its claim unchanged. The rule must reject
 * it.
 */
extern const pram_algorithm planted_slow_lv;

#endif
