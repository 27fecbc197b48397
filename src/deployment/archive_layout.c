#include "deployment/archive_layout.h"

#include "base/log.h"
#include "deployment/dive_pass.h"
#include "deployment/globals.h"
#include "deployment/provenance.h"
#include "deployment/wave_layout.h"

static void apply_variable_metadata(struct layout *layout, const struct variable_metadata *given)
{
    struct variable *variable = schema_find(&layout->schema, given->name);
    if (!variable) {
        diagnose_fully((struct diagnostic){DIAG_variable_not_found, given->file,
                                           .topic = given->name, .line = given->line},
                       "this recording has no variable '%s', so its attributes are not used; "
                       "'ncdump -h' lists the names",
                       given->name);
        return;
    }
    for (size_t i = 0; i < attributes_count(&given->attributes); i++) {
        const struct attribute *attribute = attributes_at(&given->attributes, i);
        const char *own = attributes_text(&variable->attributes, "comment");
        if (own && attribute->text && strcmp(attribute->name, "comment") == 0)
            attributes_printf(&variable->attributes, "comment", "%s\n%s", attribute->text, own);
        else
            attributes_set(&variable->attributes, attribute);
    }
}

static void add_globals(struct layout *layout)
{
    const struct metadata *metadata = &layout->deployment->metadata;
    struct attributes *globals = &layout->schema.globals;
    const struct coverage coverage = coverage_of(layout);
    attributes_set_text(globals, "Conventions", "CF-1.11, ACDD-1.3");
    attributes_set_all(globals, &metadata->globals);
    globals_put_instrument(globals, &layout->deployment->recording);
    globals_put_title(globals, &layout->deployment->recording);
    if (metadata->facts.platform != PLATFORM_UNKNOWN)
        attributes_set_default(globals, "platform", platform_names[metadata->facts.platform]);
    attributes_set_default(
        globals, "processing_level",
        layout_find(layout, "current_qc")
            ? "Recorded values in physical units, with derived currents and automatic "
              "quality flags"
            : "Recorded values in physical units, without quality control");
    attributes_set_text(globals, "standard_name_vocabulary", NAME_VOCABULARY);
    globals_put_coverage(globals, &coverage);
    attributes_set_all(globals, &layout->currents.globals);
}

bool archive_layout_make(struct layout *layout, const struct conversion *conversion,
                         struct error *error)
{
    const struct convert_options *options = &conversion->options;
    const struct metadata *metadata = &conversion->deployment->metadata;
    if (!layout_plan(layout, conversion->deployment,
                     (struct layout_options){options->pack, options->currents}, error) ||
        !dive_pass(layout, options->jobs, error) || !layout_add_variables(layout, error))
        return false;
    if (!wave_layout_add(layout, options->pack))
        return FAIL_MEMORY(error);
    layout->schema.has_residue = !options->no_residue;
    for (size_t i = 0; i < metadata->variable_count; i++)
        apply_variable_metadata(layout, &metadata->variables[i]);
    add_globals(layout);
    return provenance_start(conversion, &layout->schema, error) &&
           (schema_is_whole(&layout->schema) || FAIL_MEMORY(error));
}
