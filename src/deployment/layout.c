#include "deployment/layout.h"

struct variable *layout_add(struct layout *layout, const char *name, enum value_type type,
                            struct binding binding)
{
    struct variable *variable = schema_add(&layout->schema, name, type);
    variable->per_row = binding.origin != FROM_SCHEMA;
    /* Shuffling helps where high bytes repeat, and hurts floats that stand for a few counts. */
    variable->shuffle = type != VALUE_FLOAT && value_size(type) > 1;
    buffer_append(&layout->bindings, &binding, sizeof binding);
    return variable;
}

void layout_free(struct layout *layout)
{
    schema_free(&layout->schema);
    buffer_free(&layout->bindings);
    currents_plan_free(&layout->currents);
}
