/*
 * Preloaded into the command, this fails its FAIL_AT-th allocation or thread start, whichever
 * library makes it, and with FAIL_ON all later ones too. It makes the file "injected" when it does.
 */
#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <unistd.h>

void *__libc_malloc(size_t size);
void *__libc_calloc(size_t count, size_t size);
void *__libc_realloc(void *memory, size_t size);

static _Atomic long calls;
static long fail_at = -1;
static bool fail_on;
static __typeof__(pthread_create) *real_pthread_create;

__attribute__((constructor)) static void read_settings(void)
{
    *(void **)&real_pthread_create = dlsym(RTLD_NEXT, "pthread_create");
    const char *at = getenv("FAIL_AT");
    fail_on = getenv("FAIL_ON");
    fail_at = at ? strtol(at, NULL, 10) : -1;
}

static bool fails(void)
{
    long call = fail_at < 0 ? -2 : calls++;
    if (call == fail_at)
        close(creat("injected", 0600));
    bool failing = call == fail_at || (fail_on && call > fail_at);
    if (failing)
        errno = ENOMEM;
    return failing;
}

void *malloc(size_t size)
{
    return fails() ? NULL : __libc_malloc(size);
}

void *calloc(size_t count, size_t size)
{
    return fails() ? NULL : __libc_calloc(count, size);
}

void *realloc(void *memory, size_t size)
{
    return fails() ? NULL : __libc_realloc(memory, size);
}

void *mmap(void *address, size_t length, int protection, int flags, int descriptor, off_t offset)
{
    return fails()
               ? MAP_FAILED
               : (void *)syscall(SYS_mmap, address, length, protection, flags, descriptor, offset);
}

int pthread_create(pthread_t *thread, const pthread_attr_t *attributes, void *(*body)(void *),
                   void *argument)
{
    return fails() ? EAGAIN : real_pthread_create(thread, attributes, body, argument);
}
