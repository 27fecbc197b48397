/* What must hold for every row of the table of variables, and a compiler cannot see. */
#include "base/text.h"
#include "deployment/values.h"
#include "publish/quantities.h"

#include <setjmp.h>
#include <stdarg.h>
#include <string.h>

#include <cmocka.h>

#define END (variable_rows + variable_row_count)

static void a_profile_finds_each_row_by_its_word(void **state)
{
    size_t rows_in_role[ROLES] = {0};
    (void)state;
    for (const struct variable_row *row = variable_rows; row < END; row++) {
        rows_in_role[row->published.role]++;
        assert_int_equal(row->published.holds != NULL, row->published.role != WITHOUT_WORD);
        if (row->published.holds)
            assert_ptr_equal(variable_held_as(row->published.holds), row);
        if (row->published.of_dives) {
            assert_int_equal(variable_of_dives(row)->origin, FROM_DIVES);
            assert_int_equal(variable_of_dives(row)->type, row->type);
        }
    }
    for (enum role role = 0; role < ROLES; role++)
        assert_true(role == WITHOUT_WORD || role == AS_MEASUREMENT || role == AS_REFUSAL ||
                    rows_in_role[role] == 1);
}

static void a_measurement_is_a_float_that_changes_with_time(void **state)
{
    (void)state;
    for (const struct variable_row *row = variable_rows; row < END; row++) {
        if (row->published.role != AS_MEASUREMENT)
            continue;
        assert_int_equal(row->type, VALUE_FLOAT);
        assert_true(row->dimensions & (BY_TIME | BY_DIVE));
        assert_non_null(row->units);
        assert_non_null(row->published.long_name);
        assert_true(!row->published.tested || row->dimensions != BY_TIME);
    }
}

static void whatever_has_values_says_where_they_come_from(void **state)
{
    (void)state;
    for (const struct variable_row *row = variable_rows; row < END; row++) {
        bool has_values = row->long_name || row->published.role == AS_MEASUREMENT;
        if (has_values && row->origin == FROM_FUNCTION)
            assert_true(row->dimensions & BY_TIME ? row->compute != NULL : row->describe != NULL);
        if (row->long_name || row->origin == FROM_FIELD)
            assert_non_null(row->name);
        if (row->long_name)
            assert_non_null(row->content);
        assert_true(!row->applies || row->when);
    }
}

static bool is_of_field(const char *name, const struct pd0_field *field)
{
    size_t length = strlen(field->name);
    return strncmp(name, field->name, length) == 0 &&
           name[length] == (field->components == PD0_SINGLE ? '\0' : '_');
}

static void a_field_has_the_units_and_dimensions_of_its_row(void **state)
{
    (void)state;
    for (const struct variable_row *row = variable_rows; row < END; row++) {
        size_t found = 0;
        for (const struct pd0_block *block = pd0_blocks; block < pd0_blocks + PD0_KINDS; block++) {
            if (row->origin != FROM_FIELD || block->prefix)
                continue;
            for (const struct pd0_field *field = block->fields; field && field->name; field++) {
                if (!is_of_field(row->name, field))
                    continue;
                found++;
                assert_string_equal(field->units, row->units->name);
                assert_int_equal(row->dimensions,
                                 block->axis == PD0_NO_AXIS ? BY_TIME : BY_TIME_AND_CELL);
            }
        }
        assert_true(found > 0 || row->origin != FROM_FIELD);
    }
}

static void coordinates_of_ensembles_come_first(void **state)
{
    (void)state;
    assert_true(variable_is_coordinate(variable_rows));
    for (size_t i = 1; i < variable_row_count; i++)
        assert_true(!variable_is_coordinate(&variable_rows[i]) ||
                    variable_rows[i].origin == FROM_DIVES ||
                    variable_is_coordinate(&variable_rows[i - 1]));
}

static void each_output_of_the_currents_has_one_row(void **state)
{
    size_t rows[OUTPUTS] = {0};
    (void)state;
    for (const struct variable_row *row = variable_rows; row < END; row++) {
        rows[row->output] += row->origin == FROM_CURRENTS;
    }
    for (size_t output = 0; output < OUTPUTS; output++)
        assert_int_equal(rows[output], 1);
}

/* A profile is read before the instrument is known, so a name must mean one kind of thing. */
static void every_field_can_be_held_whatever_the_instrument(void **state)
{
    struct named_row *made = NULL;
    struct error error;
    (void)state;
    for (unsigned family = 1; family <= PD0_OTHER; family <<= 1) {
        struct pd0_columns columns;
        assert_true(pd0_columns_make(&columns, &(struct pd0_instrument){family}, false));
        for (const struct pd0_column *it = columns.list; it < columns.list + columns.count; it++) {
            const struct variable_row *row =
                quantity_named(&made, it->name, (struct place){"own.yaml", 1}, &error);
            enum averaging averaging = pd0_field_averaging(it->field);
            assert_non_null(row);
            assert_int_equal(row->dimensions,
                             it->block->axis == PD0_NO_AXIS ? BY_TIME : BY_TIME_AND_CELL);
            if (!row_is_named(row))
                continue;
            assert_int_equal(row->averaging == BY_MEAN, averaging == BY_MEAN);
            if (!it->field->per_carrier)
                assert_int_equal(row->type, value_type_of(it, (struct storage){0}));
            bool turns = text_ends_with(it->name, "heading") || text_ends_with(it->name, "roll") ||
                         text_ends_with(it->name, "longitude") ||
                         text_ends_with(it->name, "course");
            assert_true(!turns || averaging != BY_MEAN);
        }
        pd0_columns_free(&columns);
    }
    named_rows_free(made);
}

static void flags_and_clocks_have_no_mean(void **state)
{
    (void)state;
    for (const struct variable_row *row = variable_rows; row < END; row++)
        if (row->dimensions & BY_TIME && row->published.role == WITHOUT_WORD &&
            (row->flags || row->units == variable_in_role(AS_TIME)->units))
            assert_int_not_equal(row->averaging, BY_MEAN);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_profile_finds_each_row_by_its_word),
        cmocka_unit_test(a_measurement_is_a_float_that_changes_with_time),
        cmocka_unit_test(whatever_has_values_says_where_they_come_from),
        cmocka_unit_test(a_field_has_the_units_and_dimensions_of_its_row),
        cmocka_unit_test(every_field_can_be_held_whatever_the_instrument),
        cmocka_unit_test(flags_and_clocks_have_no_mean),
        cmocka_unit_test(coordinates_of_ensembles_come_first),
        cmocka_unit_test(each_output_of_the_currents_has_one_row),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
