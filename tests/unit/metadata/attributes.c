/* Global and per-variable attributes: types, names and layers. */
#include "support.h"

#include <stdio.h>

static void expect_text(const char *yaml, const char *text)
{
    struct metadata metadata = load(yaml, NULL);
    assert_int_equal(attributes_count(&metadata.globals), 1);
    assert_int_equal(attributes_at(&metadata.globals, 0)->type, VALUE_TEXT);
    assert_string_equal(attributes_at(&metadata.globals, 0)->text, text);
    metadata_free(&metadata);
}

TEST(text_stays_as_typed)
{
    static const char *const values[] = {"007",
                                         "1.10",
                                         "NO",
                                         "true",
                                         "2022-02-23",
                                         "1e3",
                                         "+5",
                                         "0x1F",
                                         "1_000",
                                         "12:30",
                                         ".5",
                                         "5.",
                                         "-0",
                                         ".inf",
                                         "nan",
                                         "1,5",
                                         "12E45",
                                         "1.00",
                                         "9007199254740993",
                                         "1.0.2",
                                         "18446744073709551616",
                                         "0.12345678901234567890"};
    for (size_t i = 0; i < COUNT_OF(values); i++) {
        char yaml[64];
        snprintf(yaml, sizeof yaml, "a: %s", values[i]);
        expect_text(yaml, values[i]);
    }
    expect_text("a: '12'", "12");
    expect_text("a: !!str 12", "12");
    expect_text("a: 'null'", "null");
    expect_text("id: 12", "12");
    expect_text("product_version: 1.5", "1.5");
    expect_text("keywords: [1, 2]", "1, 2");
    expect_text("a: [1, 2.50, ~, [x, y]]", "1, 2.50, x, y");
    expect_text("a: [x, 1]", "x, 1");
    expect_text("a: |\n  one\n\n  two\n", "one\n\ntwo");
}

TEST(numbers_get_the_narrowest_type)
{
    static const struct {
        const char *yaml;
        enum value_type type;
        size_t count;
        double last;
    } cases[] = {
        {"a: 0", VALUE_I32, 1, 0},
        {"a: -2147483648", VALUE_I32, 1, -2147483648.0},
        {"a: 2147483648", VALUE_I64, 1, 2147483648.0},
        {"a: 9007199254740992", VALUE_I64, 1, 9007199254740992.0},
        {"a: 1850.0", VALUE_DOUBLE, 1, 1850},
        {"a: -0.00001", VALUE_DOUBLE, 1, -0.00001},
        {"a: 1e-05", VALUE_DOUBLE, 1, 0.00001},
        {"a: [1, 2, 3]", VALUE_I32, 3, 3},
        {"a: [4000000000, 2]", VALUE_I64, 2, 2},
        {"a: [0.5, 4000000000, 2]", VALUE_DOUBLE, 3, 2},
        {"geospatial_lat_min: '18.20'", VALUE_DOUBLE, 1, 18.2},
        {"geospatial_lon_max: 295.3", VALUE_DOUBLE, 1, -64.7},
        {"geospatial_vertical_max: 1200", VALUE_DOUBLE, 1, 1200},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct metadata metadata = load(cases[i].yaml, NULL);
        const struct attribute *attribute = attributes_at(&metadata.globals, 0);
        assert_int_equal(attribute->type, cases[i].type);
        assert_int_equal(attribute->count, cases[i].count);
        expect_near(attribute->numbers[attribute->count - 1], cases[i].last, 0);
        metadata_free(&metadata);
    }
    expect_json("a: 5\nb: 5.0\nc: '5'\nd: [1, 2.5]", NULL,
                "{\"a\": 5, \"b\": 5.0, \"c\": \"5\", \"d\": [1.0, 2.5]}");
}

TEST(bad_and_reserved_attributes_are_refused)
{
    static const struct refusal cases[] = {
        {"a: 1\ncruise name: x", "a.yaml:2: 'cruise name' is not a legal attribute name"},
        {"2nd: x", "not a legal"},
        {"a-b: x", "not a legal"},
        {"größe: x", "not a legal"},
        {"'': x", "not a legal"},
        {"_x: 1", "reserved by NetCDF"},
        {"NAME: x", "reserved by NetCDF"},
        {"Conventions: CF-1.6", "'Conventions' is reserved"},
        {"time_coverage_start: x", "is reserved"},
        {"pd0nc_format: 2", "is reserved"},
        {"source_sha256: x", "is reserved"},
        {"variables:\n  pitch:\n    units: rad", "a.yaml:3: 'units' is reserved"},
        {"variables: {pitch: {_FillValue: 0}}", "reserved by NetCDF"},
        {"variables: {pitch: {flag_masks: [1]}}", "is reserved"},
        {"variables: {pitch: {comment: {a: b}}}", "'comment' must be text"},
        {"variables: {pitch: checked}", "'pitch' must be followed by indented"},
        {"variables: [pitch]", "not a list"},
        {"keywords:\n  - a\n  - Oceans: currents", "a.yaml:3: 'keywords' must be text"},
        {"geospatial_lat_max: 91", "from -90 to 90"},
        {"geospatial_lat_max: [1, 2]", "from -90 to 90"},
        {"geospatial_vertical_max: 1,200", "must be a number"},
    };
    expect_refusals(cases, COUNT_OF(cases));
    expect_json("history: h\nsource: s\nunits: SI\nvariables: {roll: {long_name: 1}}", NULL,
                "{\"history\": \"h\", \"source\": \"s\", \"units\": \"SI\", "
                "\"variables\": {\"roll\": {\"long_name\": \"1\"}}}");
}

TEST(a_name_has_at_most_255_bytes)
{
    char yaml[300];
    snprintf(yaml, sizeof yaml, "a%0254d: x", 0);
    expect_text(yaml, "x");
    snprintf(yaml, sizeof yaml, "a%0255d: x", 0);
    expect_refusal(yaml, NULL, "limit of 255 bytes");
}

TEST(a_later_layer_wins_key_by_key)
{
    struct metadata metadata =
        load("a: old\nb: kept\nvariables:\n  roll: {comment: old, serial: 7}",
             "a: 2\nb:\nvariables:\n  roll: {comment: new}\n  pitch: {comment: p}");
    assert_string_equal(metadata.json,
                        "{\"a\": 2, \"b\": \"kept\", \"variables\": {\"pitch\": {\"comment\": "
                        "\"p\"}, \"roll\": {\"comment\": \"new\", \"serial\": 7}}}");
    assert_int_equal(metadata.variable_count, 2);
    assert_string_equal(metadata.variables[0].file, "in/b.yaml");
    assert_int_equal(metadata.variables[0].line, 5);
    assert_string_equal(metadata.variables[1].file, "a.yaml");
    assert_int_equal(metadata.variables[1].line, 4);
    metadata_free(&metadata);
}

TEST(missing_attributes_are_listed)
{
    struct metadata metadata = load("summary: s\nlicense: l\ncreator_name: c\ntitle:", NULL);
    struct buffer list = {0};
    buffer_puts(&list, "no ");
    metadata_list_missing(&metadata, &list);
    assert_string_equal(buffer_text(&list), "no title, keywords, institution, creator_email");
    buffer_free(&list);
    metadata_free(&metadata);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(text_stays_as_typed),
        cmocka_unit_test(numbers_get_the_narrowest_type),
        cmocka_unit_test(bad_and_reserved_attributes_are_refused),
        cmocka_unit_test(a_name_has_at_most_255_bytes),
        cmocka_unit_test(a_later_layer_wins_key_by_key),
        cmocka_unit_test(missing_attributes_are_listed),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
