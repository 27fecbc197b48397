#include "plot/plot.h"

#include "base/files.h"
#include "base/interrupt.h"
#include "base/safe_file.h"
#include "deployment/irreplaceable.h"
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

static bool render(struct cf_file *file, struct buffer *picture, struct error *error)
{
    struct figure *figure = calloc(1, sizeof *figure);
    if (!figure)
        return FAIL_MEMORY(error);
    bool ok = timeline_make(&figure->timeline, file, error) &&
              vertical_make(&figure->vertical, file, error) &&
              dive_survey_make(&figure->dives, file, &figure->timeline, error) &&
              route_make(&figure->route, file, &figure->timeline, &figure->dives, error) &&
              figure_choose_panels(figure, file, error) && figure_gather(figure, file, error) &&
              figure_scale(figure, error) && figure_draw(figure, file, picture, error);
    for (size_t i = 0; i < figure->panel_count; i++)
        free(figure->panels[i].raster.pixels);
    free(figure);
    return ok;
}

bool plot(const char *archive, const char *png, bool replace, struct error *error)
{
    struct cf_file file;
    struct safe_file output = {0};
    struct buffer picture = {0};
    if (same_file(archive, png))
        return FAIL(error, DIAG_output_refused, "%s: is the input, which is never replaced", png);
    if (replace && !check_replaceable(png, false, error))
        return false;
    /* The output is opened last, so that a crash in HDF5 leaves no temporary file. */
    bool ok =
        cf_file_open(&file, archive, error) && safe_file_check(png, replace, error) &&
        render(&file, &picture, error) && interrupt_check(error) &&
        safe_file_open(&output, png, error) &&
        (write_all(output.fd, picture.data, picture.length) || FAIL_ERRNO(error, png, "write")) &&
        safe_file_commit(&output, replace, error);
    safe_file_discard(&output);
    buffer_free(&picture);
    cf_file_close(&file);
    return ok;
}
