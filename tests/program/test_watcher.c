/* The watcher reads an imitation of /proc here, so that a test decides every time and every life.
 */
#include "fixtures.h"

#include "program/watcher.h"

TestSuite(watcher, .init = enter_scratch_folder, .fini = remove_scratch_folder, .timeout = 60);

#define MS UINT64_C(1000000)
#define MARKER "RUN=7"

enum {
    SHELL = 50,
    FIRST = 100
};

static struct watcher watcher;
static uint64_t now_ns = 1000 * MS;

static void set_thread(int process, int thread, int parent, uint64_t running_ms, uint64_t queued_ms)
{
    static int changes;
    put_file("proc/loadavg", keep_text("0 0 0 1/1 %d\n", ++changes));
    put_file(keep_text("proc/%d/task/%d/stat", process, thread),
             keep_text("%d (a) R (b) S %d 0 0 0 0 0 0 0 0 0 %" PRIu64 " 0\n", thread, parent,
                       running_ms / 10));
    put_file(keep_text("proc/%d/task/%d/schedstat", process, thread),
             keep_text("%" PRIu64 " %" PRIu64 " 1\n", running_ms * MS, queued_ms * MS));
}

/* Linux fails a read of an ended thread's file, even through a descriptor that is open. */
static void end_thread(int process, int thread)
{
    put_file(keep_text("proc/%d/task/%d/schedstat", process, thread), "");
    nftw(process == thread ? keep_text("proc/%d", process)
                           : keep_text("proc/%d/task/%d", process, thread),
         remove_entry, 8, FTW_DEPTH | FTW_PHYS);
}

static void begin(pid_t self, const char *own_times, pid_t adopter)
{
    put_file(keep_text("proc/%d/schedstat", self), own_times);
    cr_assert_eq(symlink(keep_text("%d", self), "proc/self"), 0);
    set_thread(1, 1, 0, 0, 0);
    set_thread(SHELL, SHELL, 1, 0, 0);
    watcher_open(&watcher, "proc");
    watcher.is_tickless = false;
    set_thread(FIRST, FIRST, SHELL, 0, 0);
    watcher_follow(&watcher, FIRST, adopter, MARKER, now_ns);
}

static void look_after(uint64_t milliseconds)
{
    now_ns += milliseconds * MS;
    watcher_look(&watcher, now_ns);
}

static const struct watched_thread *find(pid_t id)
{
    FOR_EACH (thread, watcher.threads)
        if (thread->id == id)
            return thread;
    return NULL;
}

Test(watcher, a_threads_life_is_running_queued_and_asleep)
{
    begin(getpid(), "1 1 1\n", 0);
    set_thread(FIRST, FIRST, SHELL, 8, 2);
    look_after(10);
    set_thread(FIRST, FIRST, SHELL, 38, 22);
    set_thread(FIRST, 101, SHELL, 70, 0);
    look_after(100);
    const struct watched_thread *first = find(FIRST);
    cr_assert(first->window.running_ns == 30 * MS && first->window.queued_ns == 20 * MS);
    cr_assert(first->total.running_ns == 38 * MS && watched_thread_asleep_ns(first) == 50 * MS);
    cr_assert(find(101)->born_ns == now_ns - 70 * MS && watcher.found_new_threads);
    end_thread(FIRST, 101);
    look_after(10);
    cr_assert(find(101)->has_ended && find(101)->total.running_ns == 70 * MS);
    look_after(10);
    cr_assert_null(find(101));
    watcher_close(&watcher);
}

Test(watcher, descendants_and_marked_orphans_belong_and_no_others)
{
    begin(getpid(), "1 1 1\n", 0);
    set_thread(300, 300, FIRST, 0, 0);
    set_thread(20, 20, 300, 0, 0); /* after the ids have wrapped around */
    set_thread(301, 301, SHELL, 0, 0);
    set_thread(302, 302, 1, 0, 0);
    put_file("proc/302/environ", MARKER);
    set_thread(303, 303, 1, 0, 0);
    put_file("proc/303/environ", MARKER "7");
    look_after(10);
    cr_assert(find(300) && find(20) && find(302) && watcher.threads.count == 4);
    end_thread(300, 300);
    set_thread(20, 20, 1, 0, 0);
    look_after(10);
    cr_assert(!find(20)->has_ended && watcher_count_others(&watcher, FIRST) == 2);
    watcher_close(&watcher);
}

Test(watcher, an_orphan_that_the_command_adopts_needs_no_marker)
{
    begin(getpid(), "1 1 1\n", SHELL);
    set_thread(301, 301, SHELL, 0, 0);
    look_after(10);
    cr_assert_not_null(find(301));
    watcher_close(&watcher);
}

Test(watcher, a_kernel_without_queue_times_still_gives_running_times)
{
    begin(getpid(), "0 0 0\n", 0);
    set_thread(FIRST, FIRST, SHELL, 64, 30);
    look_after(100);
    cr_assert(!watcher.has_queue_times && find(FIRST)->total.running_ns == 60 * MS);
    cr_assert_eq(find(FIRST)->total.queued_ns, 0);
    watcher_close(&watcher);
}

Test(watcher, another_namespaces_proc_is_not_believed)
{
    begin(getpid() + 1, "1 1 1\n", 0);
    look_after(10);
    cr_assert(watcher.is_blind && watcher.threads.count == 0);
    watcher_close(&watcher);
}
