#include "currents/checks/checks.h"

#include "base/calendar.h"
#include "base/json.h"
#include "base/log.h"
#include "currents/geometry/head.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

const struct check_row check_rows[CHECKS] = {
#define CHECK(name, function, ...) {#name, function, __VA_ARGS__},
#include "currents/checks/table.def"
};

const char *check_name(enum check_id id)
{
    return check_rows[id].name;
}

enum check_id check_named(const char *name)
{
    enum check_id id = 0;
    while (id < CHECKS && strcmp(name, check_name(id)) != 0)
        id++;
    return id;
}

void check_explain(struct check *check, const char *format, ...)
{
    size_t used = strlen(check->warning);
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(check->warning + used, sizeof check->warning - used, format, arguments);
    va_end(arguments);
}

void check_diagnose(enum check_id id, const struct check *check, const char *source,
                    struct diagnostics *list)
{
    static const char format[] = "the %s check failed: %s";
    const struct diagnostic failure = {DIAG_check_failed, source, .topic = check_name(id)};
    if (list)
        diagnostics_printf(list, failure, format, check_name(id), check->warning);
    else
        diagnose_fully(failure, format, check_name(id), check->warning);
}

static const char *verdict(const struct check *check)
{
    return check->failed ? "fail" : "pass";
}

void checks_put_attributes(const struct checks *checks, struct attributes *globals)
{
    for (enum check_id id = 0; id < CHECKS; id++) {
        const struct check *check = &checks->at[id];
        bool ratio = strcmp(check_rows[id].units, "1") == 0;
        char line[128];
        if (!check->made)
            continue;
        snprintf(line, sizeof line, "%s: %s, %.10g%s%s", check_name(id), verdict(check),
                 check->value, ratio ? "" : " ", ratio ? "" : check_rows[id].units);
        attributes_extend(globals, "currents_checks", "\n", line);
        if (check->failed) {
            attributes_extend(globals, "currents_checks_failed", " ", check_name(id));
            attributes_extend(globals, "currents_checks_warnings", "\n", check->warning);
        }
    }
}

void checks_put_json(const struct checks *checks, const char *key, struct buffer *out)
{
    json_open(out, key, '[');
    for (enum check_id id = 0; id < CHECKS; id++) {
        if (!checks->at[id].made)
            continue;
        json_open(out, NULL, '{');
        json_string(out, "name", check_name(id));
        json_number(out, "value", checks->at[id].value);
        json_string(out, "units", check_rows[id].units);
        json_string(out, "verdict", verdict(&checks->at[id]));
        json_close(out, '}');
    }
    json_close(out, ']');
}
