#include "commands/report/page.h"

#include "base/allocate.h"
#include "cli/message.h"
#include "cli/streams.h"
#include "commands/report/plot_data.h"
#include "commands/report/plotter.h"

#include <string.h>
#include <unistd.h>

static bool take_page(const char *name, const char *contents, size_t length, void *page)
{
    (void)name;
    buffer_add(page, contents, length);
    return true;
}

/* It frees `all_plot_data`. */
static bool draw(json_t *all_plot_data, struct buffer *page)
{
    json_t *request = json_pack("{so sb sb}", "plot_data", all_plot_data, "wants_page", true,
                                "wants_figures", false);
    int status = plotter_draw(request, take_page, page);
    json_decref(request);
    return status == EXIT_RAN;
}

bool page_can_be_drawn(void)
{
    struct buffer unused = {0};
    bool can = draw(json_array(), &unused);
    buffer_free(&unused);
    return can;
}

/* Saves the JSON beside the page that could not be drawn. */
static bool rescue(const struct buffer *json, const char *name)
{
    static const char extension[] = ".json";
    char *path = copy_text(keep_text("%s-XXXXXX%s", name, extension));
    int descriptor = mkstemps(path, (int)strlen(extension));
    const bool is_saved =
        descriptor >= 0 && write_fully(descriptor, json->text, json->length, 0) == 0;
    if (is_saved)
        say_note("the result is saved as '%s' instead", path);
    if (descriptor >= 0)
        close(descriptor);
    free(path);
    return is_saved;
}

bool page_from_result(struct buffer *json, const char *name)
{
    json_t *plot_data;
    pram_error error;
    struct buffer page = {0};
    pram_status status = plot_data_text(name, json, &plot_data, &error);
    if (status != PRAM_OK)
        say_error("%s", error.message);
    const bool is_drawn = status == PRAM_OK && draw(json_pack("[o]", plot_data), &page);
    if (!is_drawn && !rescue(json, name)) {
        buffer_free(&page);
        return false;
    }
    buffer_free(json);
    *json = page;
    return is_drawn;
}
