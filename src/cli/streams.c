#include "cli/streams.h"

#include "base/stop.h"
#include "library/internal.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <poll.h>
#include <unistd.h>

bool stream_is_full(int descriptor, int wait_ms)
{
    return poll(&(struct pollfd){descriptor, POLLOUT, 0}, 1, wait_ms) == 0;
}

int stream_find_fault(int descriptor)
{
    struct pollfd watched = {descriptor, POLLOUT, 0};
    if ((fcntl(descriptor, F_GETFL) & O_ACCMODE) == O_RDONLY)
        return EBADF;
    return poll(&watched, 1, 0) > 0 && watched.revents & POLLERR ? EPIPE : 0;
}

int write_fully(int descriptor, const char *text, size_t length, off_t offset)
{
    for (size_t done = 0; done < length;) {
        /* A pipe that is not full takes this much without waiting. */
        const bool is_hurried = offset < 0 && stop_signal();
        const size_t size = min_u64(length - done, is_hurried ? PIPE_BUF : SIZE_MAX);
        if (is_hurried && stream_is_full(descriptor, STREAM_STALL_MS))
            return ETIMEDOUT;
        const ssize_t written = offset < 0
                                    ? write(descriptor, text + done, size)
                                    : pwrite(descriptor, text + done, size, offset + (off_t)done);
        /* Another program may have made a descriptor that it shares with us non-blocking. */
        if (written < 0 && errno == EAGAIN)
            stream_is_full(descriptor, STREAM_STALL_MS);
        else if (written < 0 && errno != EINTR)
            return errno;
        done += written > 0 ? (size_t)written : 0;
    }
    return 0;
}

static ssize_t write_for_stream(void *descriptor, const char *text, size_t length)
{
    const int cause = write_fully((int)(intptr_t)descriptor, text, length, -1);
    errno = cause ? cause : errno;
    return cause ? 0 : (ssize_t)length;
}

FILE *stream_open(int descriptor)
{
    return fopencookie((void *)(intptr_t)descriptor, "w",
                       (cookie_io_functions_t){.write = write_for_stream});
}
