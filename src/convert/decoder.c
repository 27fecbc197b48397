#include "convert/decoder.h"

#include "convert/coordinates.h"
#include "convert/values.h"
#include "pd0/interleave.h"

#include <stdlib.h>

/* Every column takes its turn at this much of the frames, while that is in the cache. */
#define STRIP_BYTES (96 * KIB)

/* What is kept of a variable until the batch is complete. */
struct kept {
    uint8_t *bytes; /* NULL for a variable that is not ours */
    bool gathered;  /* these are whole cells as recorded, not values */
    bool borrowed;  /* from the variable before, which is another component of those cells */
};

struct decoder {
    const struct layout *layout;
    size_t strip_rows;
    size_t rows_decoded; /* the most of any batch, for which constant variables are filled in */
    void *counts;
    void *values; /* of one gathered variable */
    struct kept kept[];
};

static size_t row_size(const struct decoder *decoder, size_t index)
{
    const struct schema *schema = &decoder->layout->schema;
    const struct variable *variable = schema->variables[index];
    return schema_cells(schema, variable) *
           (decoder->kept[index].gathered ? layout_binding(decoder->layout, index)->column->stride
                                          : value_size(variable->type));
}

static bool make_room(struct decoder *decoder, size_t index)
{
    const struct layout *layout = decoder->layout;
    const struct binding *binding = layout_binding(layout, index);
    struct kept *kept = &decoder->kept[index];
    kept->gathered = binding->origin == FROM_COLUMN &&
                     can_gather(binding->column, layout->schema.variables[index]->type);
    if (kept->gathered && index > 0 && kept[-1].gathered) {
        const struct pd0_column *before = layout_binding(layout, index - 1)->column;
        kept->borrowed = before->kind == binding->column->kind &&
                         before->field == binding->column->field &&
                         before->frames == binding->column->frames;
    }
    kept->bytes = kept->borrowed ? kept[-1].bytes
                                 : malloc(layout->schema.batch_rows * row_size(decoder, index));
    return kept->bytes;
}

struct decoder *decoder_new(const struct layout *layout)
{
    const struct schema *schema = &layout->schema;
    const struct pd0_survey *survey = &layout->recording->survey;
    struct decoder *decoder = calloc(1, sizeof *decoder + schema->count * sizeof(struct kept));
    if (!decoder)
        return NULL;
    decoder->layout = layout;
    decoder->strip_rows = STRIP_BYTES / (size_t)(survey->ensemble_bytes / survey->ensembles);
    decoder->counts =
        calloc(decoder->strip_rows, GREATER(layout->most_cells * sizeof(int16_t), sizeof(int64_t)));
    decoder->values = malloc(schema->batch_rows * layout->most_cells * sizeof(float));
    bool ok = decoder->counts && decoder->values;
    for (size_t i = 0; ok && i < schema->count; i++)
        if (schema->variables[i]->per_row && layout_binding(layout, i)->origin != FROM_CURRENTS)
            ok = make_room(decoder, i);
    if (ok)
        return decoder;
    decoder_free(decoder);
    return NULL;
}

void decoder_free(struct decoder *decoder)
{
    if (!decoder)
        return;
    for (size_t i = 0; i < decoder->layout->schema.count; i++)
        if (!decoder->kept[i].borrowed)
            free(decoder->kept[i].bytes);
    free(decoder->counts);
    free(decoder->values);
    free(decoder);
}

static void decode(const struct decoder *decoder, size_t index, struct pd0_rows rows, void *values)
{
    const struct schema *schema = &decoder->layout->schema;
    const struct variable *variable = schema->variables[index];
    const struct binding *binding = layout_binding(decoder->layout, index);
    size_t cells = schema_cells(schema, variable);
    if (binding->origin != FROM_COLUMN) {
        compute_coordinate(binding, rows, cells, values);
    } else if (decoder->kept[index].gathered) {
        pd0_gather_profile(rows, binding->column, cells, values);
    } else if (!variable->cell_dimension) {
        pd0_decode_series(rows, binding->column, decoder->counts);
        series_to_values(binding->column, variable->type, decoder->counts, rows.count, values);
    } else if (variable->type == VALUE_I16) {
        pd0_decode_profile(rows, binding->column, cells, values);
    } else {
        pd0_decode_profile(rows, binding->column, cells, decoder->counts);
        profile_to_values(binding->column, variable->type, decoder->counts, rows.count * cells,
                          values);
    }
}

/* In order, which is quicker than the way that the first columns would come upon it. */
static void fetch(struct pd0_rows strip)
{
    const struct pd0_ensemble *last = &strip.list[strip.count - 1];
    pd0_prefetch(strip.list->bytes,
                 (size_t)(last->bytes - strip.list->bytes) + last->shape->length);
}

struct pd0_rows decoder_take_strip(struct decoder *decoder, struct pd0_rows batch, size_t first)
{
    const struct layout *layout = decoder->layout;
    struct pd0_rows strip = {batch.list + first, LESSER(decoder->strip_rows, batch.count - first)};
    bool known = first + strip.count <= decoder->rows_decoded;
    fetch(strip);
    for (size_t i = 0; i < layout->schema.count; i++) {
        const struct kept *kept = &decoder->kept[i];
        if (kept->bytes && !kept->borrowed && !(known && layout_binding(layout, i)->constant))
            decode(decoder, i, strip, kept->bytes + first * row_size(decoder, i));
    }
    decoder->rows_decoded = GREATER(decoder->rows_decoded, first + strip.count);
    return strip;
}

const void *decoder_values(struct decoder *decoder, size_t index, size_t rows)
{
    const struct schema *schema = &decoder->layout->schema;
    const struct variable *variable = schema->variables[index];
    if (!decoder->kept[index].gathered)
        return decoder->kept[index].bytes;
    gathered_to_values(layout_binding(decoder->layout, index)->column, variable->type,
                       decoder->kept[index].bytes, rows * schema_cells(schema, variable),
                       decoder->values);
    return decoder->values;
}
