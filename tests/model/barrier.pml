/*
 * src/barrier as built, step for step: counters by CPU under a root, a changing count, the calendar's
 * reused slots, gates with sleepers, keepers, and stopping. Each statement outside a d_step is one
 * access to shared memory. Spin's memory is sequentially consistent, so this checks the protocol and
 * not the C11 orders. The waiting policy is left free: it may spin, keep or sleep at any time.
 *
 * A deadlock or lost wake-up is an invalid end state. PLANT picks a bug that Spin must find.
 */
#ifndef N
#define N 3
#endif
#ifndef ROUNDS
#define ROUNDS 3
#endif
#ifndef MIGRATE
#define MIGRATE 0
#endif
#ifndef LINE_UP
#define LINE_UP 0
#endif
#ifndef PLANT
#define PLANT 0
#endif

#define ROOT 2 /* nodes 0 and 1 are CPUs */
#define SLOTS (2 * N)
#define MAIN SLOTS /* the gate for the very next round; the others belong to slots */
#define NONE 99
#define WATCHING 98
#define SENSE 1
#define SLEEPERS 2
#define STOPPED 4

/* The two halves of each node's count. With LINE_UP, threads start in round 0 at the root. */
#if LINE_UP
byte pending[3] = {0, 0, N};
#elif N == 3
byte pending[3] = {2, 1, 2};
#else
byte pending[3] = {1, 1, 2};
#endif
byte staying[3];
byte post[2] = NONE;
byte word[SLOTS + 1];
byte slot_round[SLOTS], slot_node[SLOTS] = NONE, slot_members[SLOTS];
bit taken[SLOTS];
byte last_round = ROUNDS;
byte asleep_on[N] = NONE; /* the kernel's futex queue */

byte due[N]; /* for the checks alone: the round that each thread is in or has booked */
hidden byte i, j;

inline wake(gate) {
    d_step {
        for (i : 0 .. N - 1) {
            if :: asleep_on[i] == gate -> asleep_on[i] = NONE :: else fi
        }
        gate = NONE
    }
}

inline reverse(gate, closed) {
    d_step { slept = (word[gate] & SLEEPERS) != 0; word[gate] = (closed ^ SENSE) | flags }
}

inline join_calendar() {
    do
    :: d_step { slot_round[own] == 0 -> slot_round[own] = booked }; slot_node[own] = leaf; break
    :: slot_round[own] == booked && slot_node[own] == leaf -> break
    :: else -> own++
    od;
    atomic { slot_members[own]++; sense = word[own] & SENSE }
}

/* The last arriver is alone, which the assertion checks, so its bookkeeping is one step. */
inline open_round() {
    d_step {
        j = NONE;
        for (i : 0 .. SLOTS - 1) {
            if
            :: taken[i] -> taken[i] = 0; slot_round[i] = 0; slot_node[i] = NONE; slot_members[i] = 0
            :: !taken[i] && slot_round[i] != 0 && slot_round[i] < j -> j = slot_round[i]
            :: else
            fi
        }
        j = (stays -> round + 1 : j);
        flags = (j > last_round -> STOPPED : 0);
        for (i : 0 .. N - 1) { assert(due[i] >= j) }
        for (i : 0 .. SLOTS - 1) {
            if
            :: slot_round[i] != 0 && (slot_round[i] <= j || (flags && PLANT != 4)) ->
                taken[i] = 1;
                list = list | (1 << i);
                pending[ROOT] = pending[ROOT] + (pending[slot_node[i]] == 0 || PLANT == 3);
                pending[slot_node[i]] = pending[slot_node[i]] + slot_members[i]
            :: else
            fi
        }
    }
    if
    :: stays -> reverse(MAIN, main_sense); main_slept = (slept -> MAIN : NONE)
    :: else
    fi;
    do
    :: d_step {
            list != 0 ->
            next = 0;
            do :: list & (1 << next) -> break :: else -> next++ od;
            list = list & ~(1 << next);
            node = slot_node[next]
        }
        reverse(next, (word[next] & SENSE));
        if
        :: !slept -> next = NONE
        :: d_step { slept && node == leaf && here == NONE -> here = next; next = NONE }
        :: else ->
            if
            :: d_step { post[node] == WATCHING -> post[node] = next; next = NONE }
            :: else -> wake(next)
            fi
        fi
    :: else -> break
    od;
    if :: main_slept != NONE -> wake(main_slept) :: else fi;
    if :: here != NONE -> wake(here) :: else fi;
    d_step { flags = 0; slept = 0 }
}

inline arrive() {
    do
    :: atomic {
            pending[node]--;
            staying[node] = staying[node] + stays;
            if :: pending[node] != 0 -> break :: else fi
        }
        d_step { stays = staying[node] != 0; pending[node] = staying[node]; staying[node] = 0 }
        if
        :: node == ROOT -> open_round(); break
        :: else -> node = ROOT
        fi
    od;
    atomic { node = leaf; stays = 0 }
}

#define IS_OPEN ((word[own] & SENSE) != sense)

inline pass_gate() {
    do
    :: IS_OPEN -> break
    :: d_step { !IS_OPEN && post[leaf] == NONE -> post[leaf] = WATCHING }
        d_step { next = post[leaf]; post[leaf] = NONE }
        if :: next != WATCHING && PLANT != 2 -> wake(next) :: else -> next = NONE fi
    :: d_step { !IS_OPEN -> word[own] = word[own] | SLEEPERS }
        /* futex_wait, which may also return for no reason. */
        if
        :: d_step { word[own] == (sense | SLEEPERS) || PLANT == 1 -> asleep_on[_pid] = own }
            asleep_on[_pid] == NONE
        :: skip
        fi
    od
}

active [N] proctype thread()
{
    byte round = !LINE_UP, leaf = _pid % 2, node = (LINE_UP -> ROOT : _pid % 2);
    byte booked, own, flags, list;
    byte next = NONE, here = NONE, main_slept = NONE;
    bit stays, sense, main_sense, slept;
    do
    :: atomic {
            if
            :: round < ROUNDS || _pid == 1 -> booked = round + 1
            :: round > 0 && round < ROUNDS -> booked = round + 2
            :: round > 0 -> booked = NONE
            :: round > 0 && round < ROUNDS && _pid == 0 -> last_round = round; booked = NONE
            fi;
            if :: MIGRATE && _pid == 0 && booked != NONE -> leaf = 1 - leaf :: skip fi;
            due[_pid] = booked;
            own = 0;
            if
            :: booked == round + 1 && leaf == node -> stays = 1; own = MAIN; sense = main_sense
            :: booked != round + 1 || leaf != node || MIGRATE
            fi
        }
        if :: stays || booked == NONE :: else -> join_calendar() fi;
        arrive();
        if :: booked == NONE -> break :: else fi;
        pass_gate();
        if
        :: atomic { word[own] & STOPPED -> assert(booked > last_round) }; break
        :: else
        fi;
        d_step {
            /* Nobody is in the wrong round: all earlier ones are over, and this one may run. */
            for (i : 0 .. N - 1) { assert(due[i] >= booked) }
            assert(booked <= last_round);
            round = booked;
            main_sense = (own == MAIN -> sense ^ SENSE : word[MAIN] & SENSE);
            sense = 0;
            own = 0
        }
    od;
    /* Forgetting these spares Spin many equivalent states. */
    atomic { round = 0; booked = 0; own = 0; sense = 0; main_sense = 0; due[_pid] = NONE }
}
