#include "plot/plot.h"

#include "base/files.h"
#include "base/interrupt.h"
#include "base/safe_file.h"
#include "plot/figure.h"

#include <cairo.h>
#include <stdlib.h>

bool plot_available(void)
{
    return true;
}

void plot_library_describe(struct buffer *out)
{
    buffer_printf(out, "cairo %s\n", cairo_version_string());
}

static bool render(struct input *input, struct buffer *picture, struct error *error)
{
    struct figure *figure = calloc(1, sizeof *figure);
    if (!figure)
        return FAIL_MEMORY(error);
    bool ok = timeline_make(&figure->timeline, input, error) &&
              vertical_make(&figure->vertical, input, error) &&
              route_make(&figure->route, input, error) &&
              figure_choose_sections(figure, input, error);
    if (ok)
        figure_choose_series(figure, input);
    ok = ok && figure_gather(figure, input, error) && figure_scale(figure, error) &&
         figure_draw(figure, input, picture, error);
    for (size_t i = 0; i < figure->panel_count; i++)
        free(figure->panels[i].raster.pixels);
    free(figure);
    return ok;
}

bool plot(const char *archive, const char *png, bool replace, struct error *error)
{
    struct input input;
    struct safe_file file = {0};
    struct buffer picture = {0};
    if (same_file(archive, png))
        return FAIL(error, DIAG_output_refused, "%s: is the input, which is never replaced", png);
    /* The output is opened last, so that a crash in HDF5 leaves no temporary file. */
    bool ok =
        input_open(&input, archive, error) && safe_file_check(png, replace, error) &&
        render(&input, &picture, error) && interrupt_check(error) &&
        safe_file_open(&file, png, error) &&
        (write_all(file.fd, picture.data, picture.length) || FAIL_ERRNO(error, png, "write")) &&
        safe_file_commit(&file, replace, error);
    safe_file_discard(&file);
    buffer_free(&picture);
    input_close(&input);
    return ok;
}
