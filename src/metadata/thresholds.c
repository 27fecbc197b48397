#include "metadata/thresholds.h"

#include "base/json.h"
#include "base/quantity.h"
#include "metadata/setting.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

/* -1 if the test has no such limit. */
static int find_limit(int test, const char *key)
{
    for (int id = 0; id < QC_LIMITS; id++)
        if ((int)qc_limits[id].test == test && strcmp(qc_limits[id].key, key) == 0)
            return id;
    return -1;
}

static bool read_limit(const struct qc_limit *limit, const struct entry *entry, double *value,
                       struct error *error)
{
    const char *text = entry->value->text;
    bool is_angle = strcmp(limit->units, "degree") == 0;
    if (text &&
        (is_angle ? quantity_angle : quantity_number)(text, limit->least, limit->most, value) &&
        (!limit->whole || *value == floor(*value)))
        return true;
    char form[120];
    snprintf(form, sizeof form, "a %snumber from %g to %g (%s)", limit->whole ? "whole " : "",
             limit->least, limit->most, limit->units);
    return FAIL_FORM(error, entry, form);
}

static bool read_limits(struct qc_settings *qc, struct thresholds_given *given, int test,
                        const struct node *mapping, struct error *error)
{
    const char *keys[QC_LIMITS + 1] = {0};
    int ids[QC_LIMITS] = {0};
    for (int id = 0, count = 0; id < QC_LIMITS; id++) {
        if ((int)qc_limits[id].test == test) {
            ids[count] = id;
            keys[count++] = qc_limits[id].key;
        }
    }
    for (size_t i = 0; i < node_count(mapping); i++) {
        const struct entry *entry = node_entry(mapping, i);
        int index = setting_find_key(entry, keys, qc_test_names[test], error);
        if (index < 0)
            return false;
        if (entry->value->kind == NODE_NOTHING)
            continue;
        int id = ids[index];
        if (!read_limit(&qc_limits[id], entry, &qc->limits[id], error))
            return false;
        given->entries[id] = entry;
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
    for (int id = 0; id < QC_LIMITS && !on; id++)
        if ((int)qc_limits[id].test == test)
            given->entries[id] = NULL;
    return true;
}

bool thresholds_read(struct qc_settings *qc, struct thresholds_given *given,
                     const struct entry *section, struct error *error)
{
    bool ok = setting_check_mapping(section, error);
    for (size_t i = 0; ok && i < node_count(section->value); i++) {
        const struct entry *entry = node_entry(section->value, i);
        int test = setting_find_key(entry, qc_test_names, section->key, error);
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
    int suspect = find_limit(test, "suspect");
    int fail = find_limit(test, "fail");
    if (suspect < 0 || fail < 0)
        return true;
    int upper = qc_limits[fail].upper ? fail : suspect;
    int lower = qc_limits[fail].upper ? suspect : fail;
    const struct entry *blamed = given->entries[given->entries[upper] ? upper : lower];
    if (!blamed || qc->limits[upper] >= qc->limits[lower])
        return true;
    return FAIL_AT(error, DIAG_bad_value, blamed->place,
                   "in '%s', '%s' (%g%s) must not be below '%s' (%g%s)", qc_test_names[test],
                   qc_limits[upper].key, qc->limits[upper],
                   given->entries[upper] ? "" : " by default", qc_limits[lower].key,
                   qc->limits[lower], given->entries[lower] ? "" : " by default");
}

bool thresholds_finish(struct qc_settings *qc, const struct thresholds_given *given,
                       enum platform platform, struct error *error)
{
    for (int id = 0; id < QC_LIMITS; id++) {
        qc->given[id] = given->entries[id];
        if (!qc->given[id])
            qc->limits[id] = qc_default((enum qc_limit_id)id, platform);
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
            json_bool(out, qc_test_names[test], false);
            continue;
        }
        size_t test_start = out->length;
        json_open(out, qc_test_names[test], '{');
        for (int id = 0; id < QC_LIMITS; id++)
            if ((int)qc_limits[id].test == test && given->entries[id])
                json_number(out, qc_limits[id].key, qc->limits[id]);
        close_or_drop(out, test_start);
    }
    close_or_drop(out, section_start);
}
