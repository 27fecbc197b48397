#include "publish/centre.h"

#include "base/text.h"
#include "metadata/attribute.h"
#include "metadata/setting.h"
#include "publish/built_in.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <unistd.h>

#define LARGEST_PROFILE (256 * KIB)
#define MOST_KEYS 1000

/* clang-format off */
enum { NAME, DESCRIPTION, FILE_NAME, SEPARATORS, FLAGS, KEYS, ATTRIBUTES, DEFAULTS, COMPANIONS,
       VARIABLES, FIXED, MOVING, ANCHORS, SECTIONS };
static const char *const sections[] = {
    "name", "description", "file_name", "separators", "flags", "keys", "attributes", "defaults",
    "companions", "variables", "fixed", "moving", "anchors", NULL};
/* clang-format on */

const struct centre_key *centre_find_key(const struct centre *centre, const char *name)
{
    for (size_t i = 0; i < centre->key_count; i++)
        if (strcmp(centre->keys[i].name, name) == 0)
            return &centre->keys[i];
    return NULL;
}

static bool read_patterns(const struct entry *entry, struct centre_key *key, struct error *error)
{
    if (!entry)
        return true;
    key->like = entry->value;
    bool ok =
        key->like->kind == NODE_TEXT || (key->like->kind == NODE_LIST && node_count(key->like) > 0);
    for (size_t i = 0; i < node_count(key->like); i++)
        ok &= node_entry(key->like, i)->value->kind == NODE_TEXT;
    return ok || FAIL_AT(error, DIAG_bad_profile, entry->place,
                         "'like' must be a pattern, or a list of patterns");
}

static bool read_key(const struct entry *entry, struct centre_key *key, struct error *error)
{
    enum { REQUIRED, KIND, HELP, WITHOUT, LIKE, WORDING, RULES };
    static const char *const rules[] = {"required", "kind",    "help", "without",
                                        "like",     "wording", NULL};
    static const char *const kinds[] = {"text", "number", "time", NULL};
    const struct entry *given[RULES];
    key->name = entry->key;
    if (!attribute_may_be_given(key->name, SCOPE_GLOBAL) || is_computed(key->name))
        return FAIL_AT(error, DIAG_bad_profile, entry->place,
                       "'%.80s' is not an attribute that users can give", key->name);
    if (!sort_entries(entry, rules, false, given, error))
        return false;
    if (given[REQUIRED] && !setting_boolean(given[REQUIRED]->value, &key->required))
        return FAIL_FORM(error, given[REQUIRED], "true or false");
    int kind = given[KIND] ? setting_find_word(given[KIND]->value, kinds) : KIND_TEXT;
    if (kind < 0)
        return FAIL_FORM(error, given[KIND], "text, number or time");
    key->kind = (enum key_kind)kind;
    return read_text(given[HELP], &key->help, error) &&
           read_text(given[WITHOUT], &key->without, error) &&
           read_text(given[WORDING], &key->wording, error) &&
           read_patterns(given[LIKE], key, error);
}

static bool read_keys(struct centre *centre, const struct entry *section, struct error *error)
{
    if (!section)
        return true;
    size_t count = node_count(section->value);
    if (!setting_check_mapping(section, error))
        return false;
    if (count > MOST_KEYS)
        return FAIL_AT(error, DIAG_bad_profile, section->place, "more than %d keys", MOST_KEYS);
    centre->keys = calloc(count + 1, sizeof *centre->keys);
    bool ok = centre->keys || FAIL_MEMORY(error);
    for (; ok && centre->key_count < count; centre->key_count++)
        ok = read_key(node_entry(section->value, centre->key_count),
                      &centre->keys[centre->key_count], error);
    return ok;
}

static bool read_flags(struct centre *centre, const struct entry *section, struct error *error)
{
    static const char *const grades[] = {"pass",    "not_evaluated", "suspect",
                                         "missing", "fail",          NULL};
    static const double qartod[GRADES] = {1, 2, 3, 9, 4};
    const struct entry *given[GRADES];
    double *flags = centre->flags;
    if (!sort_entries(section, grades, false, given, error))
        return false;
    for (size_t i = 0; i < GRADES; i++) {
        const char *text = given[i] ? given[i]->value->text : NULL;
        flags[i] = qartod[i];
        if (given[i] && !(text && text_to_number(text, &flags[i]) && flags[i] == floor(flags[i]) &&
                          flags[i] >= 0 && flags[i] <= INT8_MAX))
            return FAIL_FORM(error, given[i], "a whole number from 0 to 127");
    }
    return !section ||
           (flags[GRADE_PASS] != flags[GRADE_FAIL] && flags[GRADE_PASS] != flags[GRADE_MISSING]) ||
           FAIL_AT(error, DIAG_bad_profile, section->place,
                   "'pass' needs another value than 'fail' and 'missing'");
}

static bool read_globals(const struct reading *reading, const struct entry *section,
                         struct attributes *list)
{
    bool ok = !section || setting_check_mapping(section, reading->error);
    for (size_t i = 0; ok && section && i < node_count(section->value); i++)
        ok = read_attribute(reading, node_entry(section->value, i), REACH_GLOBAL, list);
    return ok;
}

/* A dimension has the name of its coordinate variable, where the shape has one. */
static bool name_dimensions(struct form *form, const struct entry *section, struct error *error)
{
    static const char *const keys[] = {"instance",  "time", "level",    "latitude",
                                       "longitude", "text", "vertices", NULL};
    static const enum holding axes[] = {HOLDS_TIME, HOLDS_LEVEL, HOLDS_LATITUDE, HOLDS_LONGITUDE};
    const char *const defaults[EXTENTS] = {
        shape_names[form->shape], "obs", "cell", NULL, NULL, "name_strlen", "nv"};
    const struct entry *given[EXTENTS];
    if (!sort_entries(section, keys, false, given, error))
        return false;
    for (size_t i = 0; i < EXTENTS; i++) {
        form->dimensions[i] = defaults[i];
        if (given[i] && !(read_text(given[i], &form->dimensions[i], error) &&
                          check_netcdf_name(form->dimensions[i], given[i]->place, error)))
            return false;
    }
    for (size_t i = 0; i < COUNT_OF(axes); i++) {
        enum extent extent = (enum extent)(EXTENT_TIME + i);
        struct extents own = shape_extents(form->shape, axes[i], PART_VALUE);
        if (own.count != 1 || own.list[0] != extent)
            continue;
        form->dimensions[extent] = form_find(form, axes[i])->name;
        if (given[extent])
            return FAIL_AT(error, DIAG_bad_profile, given[extent]->place,
                           "in this shape the dimension has its variable's name, '%s'",
                           form->dimensions[extent]);
    }
    return true;
}

static bool check_dimensions(const struct form *form, struct place place, struct error *error)
{
    for (size_t i = 0; i < EXTENTS; i++) {
        const char *name = form->dimensions[i];
        for (size_t k = 0; name && k < i; k++)
            if (form->dimensions[k] && strcmp(name, form->dimensions[k]) == 0)
                return FAIL_AT(error, DIAG_bad_profile, place, "two dimensions are named '%s'",
                               name);
        for (size_t k = 0; name && k < form->count; k++) {
            const struct centre_variable *variable = &form->variables[k];
            struct extents own = shape_extents(form->shape, variable->holding, variable->part);
            bool along = own.count > 0 && own.list[0] == i &&
                         own.count == 1U + (variable->type == VALUE_TEXT);
            if (!along && strcmp(name, variable->name) == 0)
                return FAIL_AT(error, DIAG_bad_profile, variable->place,
                               "'%s' is also the name of a dimension; rename one of them", name);
        }
    }
    return true;
}

static bool check_complete(const struct form *form, const struct entry *entry, struct error *error)
{
    static const enum holding needed[] = {HOLDS_TIME,  HOLDS_LATITUDE, HOLDS_LONGITUDE,
                                          HOLDS_LEVEL, HOLDS_EAST,     HOLDS_NORTH};
    for (size_t i = 0; i < COUNT_OF(needed); i++)
        if (!form_find(form, needed[i]))
            return FAIL_AT(error, DIAG_bad_profile, entry->place,
                           "no variable for '%s' has 'holds: %s'", entry->key,
                           holdings[needed[i]].name);
    return true;
}

static bool read_form(const struct variable_reading *with, const struct entry *const *top,
                      enum motion motion, struct form *form)
{
    enum { SHAPE, DIMENSIONS, OWN_ATTRIBUTES, OWN_VARIABLES, OWN_KEYS };
    static const char *const keys[] = {"shape", "dimensions", "attributes", "variables", NULL};
    const struct entry *entry = top[FIXED + motion];
    const struct entry *own[OWN_KEYS];
    struct error *error = with->reading.error;
    if (!entry || !sort_entries(entry, keys, false, own, error))
        return !entry;
    const char *choice = motion == MOTION_MOVING ? "trajectory" : "station, sensor or grid";
    if (!own[SHAPE])
        return FAIL_AT(error, DIAG_bad_profile, entry->place, "'%s' needs a 'shape': %s",
                       entry->key, choice);
    int shape = setting_find_word(own[SHAPE]->value, shape_names);
    if (shape < 0 || (shape == SHAPE_TRAJECTORY) != (motion == MOTION_MOVING))
        return FAIL_FORM(error, own[SHAPE], choice);
    form->offered = true;
    form->shape = (enum shape)shape;
    return read_globals(&with->reading, top[ATTRIBUTES], &form->attributes) &&
           read_globals(&with->reading, own[OWN_ATTRIBUTES], &form->attributes) &&
           form_read_variables(with, top[VARIABLES], form) &&
           form_read_variables(with, own[OWN_VARIABLES], form) &&
           check_complete(form, entry, error) && name_dimensions(form, own[DIMENSIONS], error) &&
           check_dimensions(form, entry->place, error);
}

static bool read_file_name(struct centre *centre, const struct reading *reading,
                           const struct entry *entry)
{
    if (!read_text(entry, &centre->file_name, reading->error) ||
        !check_placeholders(reading, centre->file_name, entry->place, REACH_FILE_NAME))
        return false;
    return (!strchr(centre->file_name, '/') && *centre->file_name != '.' &&
            text_ends_with(centre->file_name, ".nc")) ||
           FAIL_FORM(reading->error, entry, "a name that ends in .nc, with no '/' or leading dot");
}

static bool read_profile(struct centre *centre, struct error *error)
{
    struct entry root = centre->tree.root;
    const struct entry *top[SECTIONS];
    root.key = "a profile";
    root.place = (struct place){centre->path, GREATER(root.place.line, 1)};
    if (!root.value || root.value->kind != NODE_MAPPING)
        return FAIL_AT(error, DIAG_bad_profile, root.place,
                       "a profile is made of 'key: value' lines");
    if (!sort_entries(&root, sections, false, top, error))
        return false;
    if (!top[NAME] || !top[FILE_NAME])
        return FAIL_AT(error, DIAG_bad_profile, root.place, "a profile needs a '%s'",
                       sections[top[NAME] ? FILE_NAME : NAME]);
    if (!top[FIXED] && !top[MOVING])
        return FAIL_AT(error, DIAG_bad_profile, root.place,
                       "a profile needs 'fixed' or 'moving', with a 'shape'");
    struct variable_reading with = {{top[KEYS] ? top[KEYS]->value : NULL, error},
                                    .flags = centre->flags};
    return read_text(top[NAME], &centre->name, error) &&
           read_text(top[DESCRIPTION], &centre->description, error) &&
           read_text(top[SEPARATORS], &centre->separators, error) &&
           read_keys(centre, top[KEYS], error) && read_flags(centre, top[FLAGS], error) &&
           read_file_name(centre, &with.reading, top[FILE_NAME]) &&
           read_globals(&with.reading, top[DEFAULTS], &centre->defaults) &&
           sort_entries(top[COMPANIONS], part_names + 1, false, with.companions + 1, error) &&
           read_form(&with, top, MOTION_FIXED, &centre->forms[MOTION_FIXED]) &&
           read_form(&with, top, MOTION_MOVING, &centre->forms[MOTION_MOVING]);
}

struct centre *centre_parse(const struct buffer *text, const char *path, struct error *error)
{
    struct centre *centre = calloc(1, sizeof *centre);
    if (centre) {
        centre->path = strdup(path);
        centre->separators = "";
        centre->digest = sha256_of(text->data, text->length);
    }
    if (((centre && centre->path) || FAIL_MEMORY(error)) &&
        tree_parse(&centre->tree, text, centre->path, error) && read_profile(centre, error))
        return centre;
    centre_free(centre);
    return NULL;
}

struct centre *centre_load(const char *name, struct error *error)
{
    struct buffer text = {0};
    struct buffer names = {0};
    const struct built_in_profile *own = built_in_profiles;
    for (; own->name && strcasecmp(own->name, name) != 0; own++) {
        buffer_separate(&names, ", ");
        buffer_puts(&names, own->name);
    }
    bool ok;
    if (own->name) {
        buffer_puts(&text, (const char *)own->text);
        ok = !text.failed || FAIL_MEMORY(error);
    } else if (!strchr(name, '/') && access(name, F_OK) != 0) {
        ok = FAIL(error, DIAG_bad_profile,
                  "%s: is neither a file nor one of the built-in profiles: %s", name,
                  buffer_text(&names));
    } else {
        ok = text_read_file(&text, name, LARGEST_PROFILE, error);
    }
    struct centre *centre = ok ? centre_parse(&text, name, error) : NULL;
    buffer_free(&text);
    buffer_free(&names);
    return centre;
}

void centre_free(struct centre *centre)
{
    if (!centre)
        return;
    for (size_t i = 0; i < MOTIONS; i++)
        form_free(&centre->forms[i]);
    attributes_free(&centre->defaults);
    tree_free(&centre->tree);
    free(centre->keys);
    free(centre->path);
    free(centre);
}
