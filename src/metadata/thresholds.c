#include "metadata/thresholds.h"

#include "base/json.h"
#include "base/quantity.h"
#include "metadata/setting.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

void thresholds_list_tests(const char *names[QC_TESTS + 1])
{
    for (size_t test = 0; test < QC_TESTS; test++)
        names[test] = qc_tests[test].name;
    names[QC_TESTS] = NULL;
}

static bool read_limit(const struct qc_limit *limit, const struct entry *entry, double *value,
                       struct error *error)
{
    const char *text = entry->value->text;
    bool whole = strcmp(limit->units, ENSEMBLES) == 0;
    bool is_angle = strcmp(limit->units, "degree") == 0;
    if (text &&
        (is_angle ? quantity_angle : quantity_number)(text, limit->least, limit->most, value) &&
        (!whole || *value == floor(*value)))
        return true;
    char form[120];
    snprintf(form, sizeof form, "a %snumber from %g to %g (%s)", whole ? "whole " : "",
             limit->least, limit->most, limit->units);
    return FAIL_FORM(error, entry, form);
}

static bool read_limits(struct qc_settings *qc, struct thresholds_given *given, int test,
                        const struct node *mapping, struct error *error)
{
    const char *keys[QC_KEYS + 1] = {0};
    int ids[QC_KEYS] = {0};
    for (int id = 0, count = 0; id < QC_KEYS; id++) {
        if (qc_tests[test].limits[id].key) {
            ids[count] = id;
            keys[count++] = qc_tests[test].limits[id].key;
        }
    }
    for (size_t i = 0; i < node_count(mapping); i++) {
        const struct entry *entry = node_entry(mapping, i);
        int index = setting_find_key(entry, keys, qc_tests[test].name, error);
        if (index < 0)
            return false;
        if (entry->value->kind == NODE_NOTHING)
            continue;
        int id = ids[index];
        if (!read_limit(&qc_tests[test].limits[id], entry, &qc->limits[test][id], error))
            return false;
        given->entries[test][id] = entry;
        qc->off[test] = false;
    }
    return true;
}

static bool read_switch(struct qc_settings *qc, struct thresholds_given *given, int test,
                        const struct entry *entry, struct error *error)
{
    bool on;
    if (!setting_boolean(entry->value, &on))
        return FAIL_FORM(error, entry, "false, true, or the test's limits as 'key: value' lines");
    qc->off[test] = !on;
    for (int id = 0; id < QC_KEYS && !on; id++)
        given->entries[test][id] = NULL;
    return true;
}

bool thresholds_read(struct qc_settings *qc, struct thresholds_given *given,
                     const struct entry *section, struct error *error)
{
    const char *names[QC_TESTS + 1];
    thresholds_list_tests(names);
    bool ok = setting_check_mapping(section, error);
    for (size_t i = 0; ok && i < node_count(section->value); i++) {
        const struct entry *entry = node_entry(section->value, i);
        int test = setting_find_key(entry, names, section->key, error);
        if (test < 0)
            return false;
        if (entry->value->kind == NODE_MAPPING)
            ok = read_limits(qc, given, test, entry->value, error);
        else if (entry->value->kind != NODE_NOTHING)
            ok = read_switch(qc, given, test, entry, error);
    }
    return ok;
}

static bool check_order(const struct qc_settings *qc, const struct thresholds_given *given,
                        int test, struct error *error)
{
    int suspect = LIMIT_suspect;
    int fail = LIMIT_fail;
    if (!qc_tests[test].limits[suspect].key || !qc_tests[test].limits[fail].key)
        return true;
    int upper = !qc_tests[test].low_is_bad ? fail : suspect;
    int lower = !qc_tests[test].low_is_bad ? suspect : fail;
    const struct entry *blamed = given->entries[test][given->entries[test][upper] ? upper : lower];
    if (!blamed || qc->limits[test][upper] >= qc->limits[test][lower])
        return true;
    return FAIL_AT(
        error, DIAG_bad_value, blamed->place, "in '%s', '%s' (%g%s) must not be below '%s' (%g%s)",
        qc_tests[test].name, qc_tests[test].limits[upper].key, qc->limits[test][upper],
        given->entries[test][upper] ? "" : " by default", qc_tests[test].limits[lower].key,
        qc->limits[test][lower], given->entries[test][lower] ? "" : " by default");
}

bool thresholds_finish(struct qc_settings *qc, const struct thresholds_given *given,
                       enum platform platform, struct error *error)
{
    for (int test = 0; test < QC_TESTS; test++)
        for (int id = 0; id < QC_KEYS; id++) {
            qc->given[test][id] = given->entries[test][id];
            if (!qc->given[test][id])
                qc->limits[test][id] = qc_default(&qc_tests[test].limits[id], platform);
        }
    for (int test = 0; test < QC_TESTS; test++)
        if (!check_order(qc, given, test, error))
            return false;
    return true;
}

/* Takes back an object that was opened at `start` and has stayed empty. */
static void close_or_drop(struct buffer *out, size_t start)
{
    if (!out->failed && out->data[out->length - 1] == '{')
        out->length = start;
    else
        json_close(out, '}');
}

void thresholds_put_json(const struct qc_settings *qc, const struct thresholds_given *given,
                         struct buffer *out)
{
    size_t section_start = out->length;
    json_open(out, "qc", '{');
    for (int test = 0; test < QC_TESTS; test++) {
        if (qc->off[test]) {
            json_bool(out, qc_tests[test].name, false);
            continue;
        }
        size_t test_start = out->length;
        json_open(out, qc_tests[test].name, '{');
        for (int id = 0; id < QC_KEYS; id++)
            if (given->entries[test][id])
                json_number(out, qc_tests[test].limits[id].key, qc->limits[test][id]);
        close_or_drop(out, test_start);
    }
    close_or_drop(out, section_start);
}
