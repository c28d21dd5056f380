#include "fixtures.h"

#include "os/os.h"

#include <sys/syscall.h>

TestSuite(pages, .timeout = 60);

Test(pages, discarding_zeroes_even_locked_pages)
{
    char *page = os_pages_map(os_page_size());
    page[0] = 1;
    /* Not by mlock, which the sanitizers replace with a call that does nothing. */
    cr_assert_eq(syscall(SYS_mlock, page, os_page_size()), 0);
    os_pages_discard(page, os_page_size());
    cr_assert_eq(page[0], 0);
    os_pages_unmap(page, os_page_size());
}
