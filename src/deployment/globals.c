#include "deployment/globals.h"

#include "base/calendar.h"
#include "base/text.h"
#include "deployment/coverage.h"
#include "deployment/provenance.h"

#include <stdlib.h>
#include <time.h>

static void add_description(struct layout *layout)
{
    struct attributes *globals = &layout->schema.globals;
    const struct pd0_instrument *instrument = &layout->recording->survey.context.instrument;
    char model[PD0_INSTRUMENT_TEXT_SIZE];
    struct buffer text = {0};
    buffer_printf(&text, "Teledyne RDI %s", pd0_describe_instrument(instrument, model));
    attributes_set_default(globals, "instrument", buffer_text(&text));
    buffer_puts(&text, ": PD0 recording");
    attributes_set_default(globals, "source", buffer_text(&text));
    text.length = 0;
    buffer_printf(&text, "Recording of a Teledyne RDI %s, from ", instrument->model);
    text_put_printable(&text, layout->recording->sources[0].name);
    attributes_set_default(globals, "title", buffer_text(&text));
    globals->items.failed |= text.failed;
    buffer_free(&text);
    enum platform platform = layout->conversion->deployment->metadata.facts.platform;
    if (platform != PLATFORM_UNKNOWN)
        attributes_set_default(globals, "platform", platform_names[platform]);
    attributes_set_default(
        globals, "processing_level",
        layout->currents.count > 0 && layout->currents.method->frames
            ? "Recorded values in physical units, with derived currents and automatic "
              "quality flags"
            : "Recorded values in physical units, without quality control");
    attributes_set_text(globals, "standard_name_vocabulary", "CF Standard Name Table v93");
}

bool add_globals(struct layout *layout, struct error *error)
{
    struct attributes *globals = &layout->schema.globals;

    attributes_set_text(globals, "Conventions", "CF-1.11, ACDD-1.3");
    attributes_set_all(globals, &layout->conversion->deployment->metadata.globals);
    add_description(layout);
    add_coverage(layout);
    attributes_set_all(globals, &layout->currents.globals);
    return provenance_start(layout->conversion, &layout->schema, error);
}
