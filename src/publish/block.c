#include "publish/block.h"

#include "base/calendar.h"

#include <stdlib.h>

/* A block is the unit of memory and of chunking. */
#define BLOCK_CELLS (64 * KIB)
#define MOST_VERTICES 4

bool block_start(struct block *block, const struct header *header)
{
    const struct product *product = header->product;
    size_t levels = header->lengths[EXTENT_LEVEL];
    size_t rows = LESSER(BLOCK_CELLS / levels, header->lengths[EXTENT_TIME]);
    bool means = product_is_averaged(product);
    *block =
        (struct block){.header = header,
                       .most_rows = rows,
                       .heads = calloc(rows, sizeof *block->heads),
                       .numbers = calloc(rows * GREATER(levels, MOST_VERTICES), sizeof(double))};
    return block->heads && block->numbers &&
           strip_allocate(&block->values,
                          (struct strip_size){product->carried, rows, levels, means}) &&
           strip_allocate(&block->spooled,
                          (struct strip_size){product->carried, 1, MOST_LEVELS, means});
}

void block_free(struct block *block)
{
    strip_free(&block->values);
    strip_free(&block->spooled);
    free(block->heads);
    free(block->numbers);
}

/* `shift` is the place in `from` of the first of `to`. */
static void place(struct lane to, size_t length, const struct lane *from, size_t held,
                  int64_t shift)
{
    for (size_t i = 0; i < length; i++) {
        size_t at = (size_t)((int64_t)i + shift);
        to.values[i] = at < held ? from->values[at] : NAN;
        to.grades[i] = (int8_t)(at < held ? from->grades[at] : GRADE_MISSING);
        if (to.counts) {
            to.errors[i] = at < held ? from->errors[at] : NAN;
            to.counts[i] = at < held ? from->counts[at] : 0;
        }
    }
}

bool block_read(struct block *block, struct spool *spool, size_t rows, struct error *error)
{
    const struct strip *strip = &block->spooled;
    for (block->rows = 0; block->rows < rows; block->rows++) {
        if (!spool_get(spool, &block->spooled, error))
            return false;
        block->heads[block->rows] = strip->head;
        int64_t shift = (int64_t)block->header->first_level - strip->head.first;
        for (enum holding holding = 0; holding < LANES; holding++) {
            size_t length = lane_length(holding, block->header->lengths[EXTENT_LEVEL]);
            if (strip->lanes[holding].values)
                place(lane_at(&block->values.lanes[holding], block->rows * length), length,
                      &strip->lanes[holding], lane_length(holding, strip->head.levels),
                      is_per_level(holding) ? shift : 0);
        }
    }
    return true;
}

static void put_lane(const struct block *block, const struct centre_variable *variable)
{
    const struct lane *lane = &block->values.lanes[variable->holding];
    const double *flags = block->header->product->publication->centre->flags;
    const struct attribute *fill = attributes_find(&variable->attributes, "_FillValue");
    const float *values = variable->part == PART_ERROR ? lane->errors : lane->values;
    size_t count =
        block->rows * lane_length(variable->holding, block->header->lengths[EXTENT_LEVEL]);
    for (size_t i = 0; i < count; i++) {
        if (variable->part == PART_FLAGS)
            block->numbers[i] = flags[lane->grades[i]];
        else if (variable->part == PART_COUNT)
            block->numbers[i] = lane->counts[i];
        else
            block->numbers[i] =
                isnan(values[i]) ? fill->numbers[0] : (double)values[i] * variable->factor;
    }
}

/* A fixed axis; on a trajectory every row has it. */
static void put_levels(const struct block *block)
{
    const struct header *header = block->header;
    const struct product *product = header->product;
    const struct pd0_axis_survey *axis = &product->layout.recording->survey.axes[PD0_MAIN_AXIS];
    double *to = block->numbers;
    for (size_t row = 0; row < block->rows; row++) {
        for (uint32_t i = 0; i < header->lengths[EXTENT_LEVEL]; i++) {
            double distance = product->first_cell + (double)(axis->length.most * i) / 100;
            double height = header->yield->facing_up ? distance : -distance;
            *to++ = product->gridded ? grid_depth(&product->grid, header->first_level + i) : height;
        }
    }
}

static void put_bounds(const struct block *block, const struct centre_variable *variable)
{
    double *to = block->numbers;
    for (const struct strip_head *head = block->heads; head < block->heads + block->rows; head++) {
        const int64_t corners[MOST_VERTICES] = {head->start, head->end, head->end, head->start};
        for (size_t i = 0; i < LESSER(block->header->lengths[EXTENT_VERTICES], MOST_VERTICES); i++)
            *to++ = (double)(corners[i] - variable->epoch) / variable->factor;
    }
}

static double number_of(const struct block *block, const struct centre_variable *variable,
                        const struct strip_head *head)
{
    switch (variable->holding) {
    case HOLDS_TIME:
        return (strip_time(head) - (double)variable->epoch) / variable->factor;
    case HOLDS_ORDER:
        return strip_time(head) / TICKS_PER_SECOND;
    case HOLDS_LATITUDE:
        return head->latitude;
    case HOLDS_LONGITUDE:
        return head->longitude;
    case HOLDS_PROFILE_NUMBER:
        return (double)head->number;
    case HOLDS_NOMINAL_DEPTH:
        return block->header->product->nominal_depth;
    default:
        return 0;
    }
}

const double *block_numbers(struct block *block, const struct centre_variable *variable)
{
    if (variable->holding < LANES && block->values.lanes[variable->holding].values)
        put_lane(block, variable);
    else if (variable->holding == HOLDS_LEVEL)
        put_levels(block);
    else if (variable->part == PART_BOUNDS)
        put_bounds(block, variable);
    else
        for (size_t row = 0; row < block->rows; row++)
            block->numbers[row] = number_of(block, variable, &block->heads[row]);
    return block->numbers;
}
