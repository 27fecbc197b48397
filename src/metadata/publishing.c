#include "metadata/publishing.h"

#include "base/calendar.h"
#include "base/json.h"
#include "base/quantity.h"
#include "base/text.h"
#include "currents/checks/checks.h"
#include "metadata/setting.h"

#include <math.h>

enum publishing_key { AVERAGE, DEPTH_STEP, DEPTH_MIN, DEPTH_MAX, FIRST_CELL, ACCEPT };
const char *const publishing_keys[] = {"average",    "depth_step", "depth_min", "depth_max",
                                       "first_cell", "accept",     NULL};

struct publishing publishing_defaults(void)
{
    return (struct publishing){
        .depth_step = NAN, .depth_min = NAN, .depth_max = NAN, .first_cell = NAN};
}

static bool says_none(const struct node *value)
{
    return setting_find_word(value, (const char *const[]){"none", NULL}) >= 0;
}

static bool read_average(const struct entry *entry, int64_t *average, struct error *error)
{
    const struct node *value = entry->value;
    bool bursts = setting_find_word(value, (const char *const[]){"burst", "bursts", NULL}) >= 0;
    *average = bursts ? AVERAGE_BURSTS : AVERAGE_NONE;
    return bursts || says_none(value) || (value->text && quantity_duration(value->text, average)) ||
           FAIL_FORM(error, entry, "a duration such as 1 h or 10 min, or burst, or none");
}

static bool read_metres(const struct entry *entry, double least, double *metres,
                        struct error *error)
{
    struct buffer number = {0};
    const char *text = entry->value->text ? entry->value->text : "";
    buffer_puts(&number, text);
    if (!number.failed && text_ends_with(text, "m"))
        number.length--;
    *metres = NAN;
    bool ok = says_none(entry->value) ||
              quantity_number(buffer_text(&number), least, DEEPEST_LEVEL, metres);
    buffer_free(&number);
    return ok || FAIL_FORM(error, entry,
                           least > 0 ? "metres, from 0.01 to 12000"
                                     : "metres below the surface, from 0 to 12000");
}

static bool read_check(const struct entry *entry, unsigned *accepted, struct error *error)
{
    const char *check_names[CHECKS + 1] = {0};
    for (size_t id = 0; id < CHECKS; id++)
        check_names[id] = check_name(id);
    int check = setting_find_word(entry->value, check_names);
    if (check >= 0 || says_none(entry->value)) {
        *accepted |= check >= 0 ? 1U << check : 0;
        return true;
    }
    struct buffer names = {0};
    for (const char *const *name = check_names; *name; name++) {
        buffer_separate(&names, ", ");
        buffer_puts(&names, *name);
    }
    error_set_at(error, DIAG_bad_value, entry->place,
                 "'accept' lists checks, and '%.80s' is none; they are %s",
                 entry->value->text ? entry->value->text : "this", buffer_text(&names));
    buffer_free(&names);
    return false;
}

static bool read_accept(const struct entry *entry, unsigned *accepted, struct error *error)
{
    bool ok = true;
    *accepted = 0;
    if (entry->value->kind != NODE_LIST)
        return read_check(entry, accepted, error);
    for (size_t i = 0; ok && i < node_count(entry->value); i++)
        ok = read_check(node_entry(entry->value, i), accepted, error);
    return ok;
}

bool publishing_read(struct publishing *publishing, const struct entry **limit,
                     const struct entry *section, struct error *error)
{
    bool ok = true;
    for (size_t i = 0; ok && i < node_count(section->value); i++) {
        const struct entry *entry = node_entry(section->value, i);
        int key = setting_find_key(entry, publishing_keys, section->key, error);
        if (key < 0 || entry->value->kind == NODE_NOTHING) {
            ok = key >= 0;
        } else if (key == AVERAGE) {
            ok = read_average(entry, &publishing->average, error);
        } else if (key == DEPTH_STEP || key == FIRST_CELL) {
            ok = read_metres(entry, FINEST_DEPTH_STEP,
                             key == DEPTH_STEP ? &publishing->depth_step : &publishing->first_cell,
                             error);
        } else if (key == ACCEPT) {
            ok = read_accept(entry, &publishing->accepted, error);
        } else {
            *limit = entry;
            ok = read_metres(entry, 0,
                             key == DEPTH_MIN ? &publishing->depth_min : &publishing->depth_max,
                             error);
        }
    }
    return ok;
}

bool publishing_check(const struct publishing *publishing, const struct entry *limit,
                      struct error *error)
{
    return !limit || !(publishing->depth_min > publishing->depth_max) ||
           FAIL_AT(error, DIAG_bad_value, limit->place,
                   "depth_min, %g, is deeper than depth_max, %g", publishing->depth_min,
                   publishing->depth_max);
}

bool publishing_is_default(const struct publishing *publishing)
{
    return publishing->average == AVERAGE_NONE && isnan(publishing->depth_step) &&
           isnan(publishing->depth_min) && isnan(publishing->depth_max) &&
           isnan(publishing->first_cell) && !publishing->accepted;
}

void publishing_put_json(const struct publishing *publishing, struct buffer *out)
{
    const double depths[] = {publishing->depth_step, publishing->depth_min, publishing->depth_max,
                             publishing->first_cell};
    char text[CALENDAR_TEXT_SIZE];
    if (publishing_is_default(publishing))
        return;
    json_open(out, "publish", '{');
    if (publishing->average != AVERAGE_NONE)
        json_string(out, publishing_keys[AVERAGE],
                    publishing->average == AVERAGE_BURSTS
                        ? "burst"
                        : calendar_format_duration(publishing->average, text));
    for (size_t i = 0; i < COUNT_OF(depths); i++)
        if (!isnan(depths[i]))
            json_number(out, publishing_keys[DEPTH_STEP + i], depths[i]);
    if (publishing->accepted) {
        json_open(out, publishing_keys[ACCEPT], '[');
        for (size_t check = 0; check < CHECKS; check++)
            if (publishing->accepted >> check & 1)
                json_string(out, NULL, check_name(check));
        json_close(out, ']');
    }
    json_close(out, '}');
}
