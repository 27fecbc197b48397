/* Takes the place of this folder in a build without cairo. */
#include "plot/plot.h"

bool plot_available(void)
{
    return false;
}

void plot_library_describe(struct buffer *out)
{
    buffer_puts(out, "cairo: none, so no plots\n");
}

bool plot(const char *archive, const char *png, bool replace, struct error *error)
{
    (void)png;
    (void)replace;
    return FAIL(error, DIAG_no_cairo,
                "%s: cannot be drawn, as this pd0nc was built without cairo; install it "
                "(libcairo2-dev on Debian), then configure and build again",
                archive);
}
