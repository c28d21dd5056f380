/*
 * src/memory/register.h as built: processors read, write or pause on one register, with an ideal
 * barrier between rounds. The register starts with a stamp and values from an earlier run. COMMON
 * chooses the model; on Arbitrary the arbiter is `max`. PLANT picks a bug that Spin must find.
 */
#ifndef N
#define N 3
#endif
#ifndef COMMON
#define COMMON 0
#endif
#ifndef PLANT
#define PLANT 0
#endif

#define EPOCH 1
#define LAST_TIME 4
#define SIDE 1
#define CLAIMED 2
#define WAS_ZERO 4

byte stamp = (EPOCH << 3) | SIDE;
byte values[2] = 9;
byte now = EPOCH + 1, arrived;
bool conflict;

/* What the model says, for the checks alone. */
byte before, largest, smallest = 9, new_cells;

inline read() {
    seen = stamp;
    if
    :: seen >> 3 <= EPOCH || (seen >> 3 == now && (seen & WAS_ZERO)) -> value = 0
    :: else -> value = values[(seen & SIDE) ^ (seen >> 3 == now && PLANT != 1)]
    fi;
    assert(value == before)
}

inline contend() {
    d_step { stamp >> 3 == now && (!(stamp & CLAIMED) || PLANT == 2) -> seen = stamp }
    held = values[seen & SIDE];
    do
    :: COMMON && held != value -> conflict = true; break
    :: !COMMON && value > held ->
        atomic {
            if
            :: values[seen & SIDE] == held || PLANT == 3 -> values[seen & SIDE] = value; break
            :: else -> held = values[seen & SIDE]
            fi
        }
    :: else -> break
    od
}

inline write() {
    d_step {
        largest = (value > largest -> value : largest);
        smallest = (value < smallest -> value : smallest);
        seen = stamp
    }
    if
    :: d_step {
            seen >> 3 != now && stamp == seen ->
            seen = (now << 3) | ((seen & SIDE) ^ 1) | (seen >> 3 <= EPOCH -> WAS_ZERO : 0);
            stamp = seen | CLAIMED
        }
        values[seen & SIDE] = value;
        d_step { stamp = seen; new_cells = new_cells + ((seen & WAS_ZERO) != 0) }
    :: else -> contend()
    fi
}

inline end_round() {
    assert(conflict == (COMMON && smallest < largest));
    before = (largest -> largest : before);
    assert(conflict || !largest || values[stamp & SIDE] == largest);
    assert(new_cells == (before != 0));
    now = (conflict -> LAST_TIME + 1 : now + 1);
    arrived = 0; largest = 0; smallest = 9
}

active [N] proctype processor()
{
    byte time, seen, value, held;
    do
    :: now > LAST_TIME -> break
    :: d_step { now <= LAST_TIME && now > time -> time = now }
        if
        :: skip
        :: read()
        :: atomic { select(value : 1 .. 3) }; write()
        fi;
        atomic {
            seen = 0; value = 0; held = 0; arrived++;
            if :: arrived == N -> end_round() :: else fi
        }
    od
}
