/* Prints docs/variables.md from the field tables. It is built for the tests, and not installed. */
#include "base/text.h"
#include "pd0/waves.h"

#include <stdio.h>

static const char introduction[] =
    "# Variable reference\n\n"
    "`make reference` writes this page from the field tables. [The output file](output.md)\n"
    "explains the shapes, the types and the suffixes; [Currents](currents.md) lists the variables\n"
    "that are derived, and [Waves](waves.md) explains those of waves packets.\n\n"
    "Bytes count from 1 and include the block's ID. A value is the count times the scale. `_*`\n"
    "stands for the four suffixes of the coordinate frame, and `_beamN` for the four beams.\n"
    "**Unconfirmed** marks a field that follows the manuals, but for which no real recording has\n"
    "shown a value that confirms it. \"Pathfinder\" includes Pioneer and Tasman. The column\n"
    "\"Average\" says how a published file [averages](derived.md#averages) the field.\n";

static void print_list(unsigned families)
{
    const char *separator = "";
    for (unsigned family = 1; family <= PD0_OTHER; family <<= 1) {
        if (families & family) {
            printf("%s%s", separator, family == PD0_OTHER ? "unknown" : pd0_family_name(family));
            separator = ", ";
        }
    }
}

static void print_families(unsigned families, unsigned all)
{
    if (families == all)
        return;
    bool most = __builtin_popcount(families) > __builtin_popcount(all & ~families);
    fputs(most ? " Not on: " : " Only on: ", stdout);
    print_list(most ? all & ~families : families);
    putchar('.');
}

static void print_field(const struct pd0_block *block, const struct pd0_field *field,
                        bool published)
{
    static const char *const types[] = {
        [PD0_U8] = "u8",   [PD0_U16] = "u16", [PD0_I16] = "i16",     [PD0_U32] = "u32",
        [PD0_I32] = "i32", [PD0_U24] = "u24", [PD0_CLOCK] = "clock", [PD0_DURATION] = "duration"};
    static const char *const suffixes[] = {[PD0_SINGLE] = "",
                                           [PD0_BEAMS] = "_beamN",
                                           [PD0_VELOCITY] = "_*",
                                           [PD0_PERCENT_GOOD] = "_*"};
    char scale[TEXT_NUMBER_SIZE] = "";
    if (field->scale != 0)
        snprintf(scale, sizeof scale, "%g%s", field->scale, field->per_carrier ? " / carrier" : "");
    printf("| `%s%s%s` | %u | %s | %s | %s | %s.", block->prefix ? block->prefix : "", field->name,
           suffixes[field->components], field->byte, types[field->type], scale,
           field->flags ? "flags" : field->units, field->long_name);
    if (field->comment)
        printf(" %s", field->comment);
    print_families(pd0_field_families(block, field),
                   block->families ? block->families : PD0_ALL_FAMILIES);
    fputs(field->unconfirmed ? " **Unconfirmed.** |" : " |", stdout);
    bool is_time = block == &pd0_blocks[PD0_VARIABLE_LEADER] && field->type == PD0_CLOCK;
    if (published)
        printf(" %s |", is_time ? "the middle" : averaging_rows[pd0_field_averaging(field)].name);
    putchar('\n');
}

static void print_fields(const struct pd0_block *block, bool published)
{
    printf("| Variable | Byte | Type | Scale | Units | Meaning |%s\n|---|---|---|---|---|---|%s\n",
           published ? " Average |" : "", published ? "---|" : "");
    for (const struct pd0_field *field = block->fields; field->name; field++)
        print_field(block, field, published);
}

static void print_block(const struct pd0_block *block)
{
    printf("\n## 0x%04X %s\n\n%s.", block->id, block->title,
           block->axis == PD0_NO_AXIS ? "One value per ensemble" : "One value per cell");
    print_families(block->families ? block->families : PD0_ALL_FAMILIES, PD0_ALL_FAMILIES);
    puts(block->unconfirmed ? " **The whole block is unconfirmed.**\n" : "\n");
    for (const struct pd0_block *other = pd0_blocks; other < pd0_blocks + PD0_KINDS; other++) {
        if (other->fields == block->fields && block->prefix && !other->prefix) {
            printf("As 0x%04X, with `%s` before each name.\n", other->id, block->prefix);
            return;
        }
    }
    print_fields(block, true);
}

static void print_waves(const struct pd0_wave_table *table)
{
    const struct pd0_block *block = &table->block;
    printf("\n## Waves 0x%04X %s, by %s\n\n", block->id, block->title,
           table->rows == PD0_BY_BURST  ? "`burst`"
           : block->axis == PD0_NO_AXIS ? "`wave_sample`"
                                        : "`wave_sample` and `wave_cell`");
    if (block->unconfirmed)
        puts("**The whole block is unconfirmed.**\n");
    print_fields(block, false);
}

static void print_empty_blocks(void)
{
    puts("\n## Blocks with nothing to decode\n\n"
         "These give no variable and are not reported as unknown. The residue keeps them.\n\n"
         "| Block | Only on | Why |\n|---|---|---|");
    for (const struct pd0_block *block = pd0_blocks; block < pd0_blocks + PD0_KINDS; block++) {
        if (!block->empty)
            continue;
        printf("| 0x%04X %s | ", block->id, block->title);
        print_list(block->families);
        printf(" | %s |\n", block->empty);
    }
}

int main(void)
{
    fputs(introduction, stdout);
    for (unsigned id = 0; id <= UINT16_MAX; id++)
        for (size_t kind = 0; kind < PD0_KINDS; kind++)
            if (pd0_blocks[kind].id == id && pd0_blocks[kind].fields)
                print_block(&pd0_blocks[kind]);
    for (size_t i = 0; i < PD0_WAVE_TABLES; i++)
        print_waves(&pd0_wave_tables[i]);
    print_empty_blocks();
    return fflush(stdout) != 0;
}
