#include "publish/profile.h"

#include "base/log.h"
#include "base/text.h"
#include "currents/quality/tests.h"
#include "metadata/attribute.h"
#include "publish/profile_variables.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <unistd.h>

#define LARGEST_PROFILE (256 * KIB)
#define MOST_KEYS 1000

/* clang-format off */
enum { NAME, DESCRIPTION, FILE_NAME, SEPARATORS, FLAGS, KEYS, ATTRIBUTES, DEFAULTS, COMPANIONS,
       VARIABLES, FIXED, MOVING, ANCHORS, PROFILE_SECTIONS };
static const char *const sections[] = {
    "name", "description", "file_name", "separators", "flags", "keys", "attributes", "defaults",
    "companions", "variables", "fixed", "moving", "anchors", NULL};
/* clang-format on */

/* Keys and flags */

static bool read_patterns(struct profile_reader *reader, const struct entry *entry,
                          struct centre_key *key)
{
    if (!entry)
        return true;
    key->like = entry->value;
    bool ok =
        key->like->kind == NODE_TEXT || (key->like->kind == NODE_LIST && node_count(key->like) > 0);
    for (size_t i = 0; i < node_count(key->like); i++)
        ok &= node_entry(key->like, i)->value->kind == NODE_TEXT;
    return ok || MISTAKE(reader, entry->place, "'like' must be a pattern, or a list of patterns");
}

static void read_key(struct profile_reader *reader, const struct entry *entry,
                     struct centre_key *key)
{
    enum { REQUIRED, KIND, HELP, WITHOUT, LIKE, WORDING, RULES };
    static const char *const rules[] = {"required", "kind",    "help", "without",
                                        "like",     "wording", NULL};
    static const char *const kinds[] = {"text", "number", "time", NULL};
    const struct entry *given[RULES];
    enum reach reach = placeholder_reach(entry->key);
    key->name = entry->key;
    /* A key hides a placeholder of its name, so that a new one breaks no profile. Those that are
     * set after the file has its name cannot be hidden. */
    if (!attribute_may_be_given(key->name, SCOPE_GLOBAL) ||
        (reach > REACH_FILE_NAME && reach < REACHES))
        MISTAKE(reader, entry->place, "'%.80s' is not an attribute that users can give", key->name);
    reader_sort(reader, entry, rules, false, given);
    read_boolean(reader, given[REQUIRED], &key->required);
    int kind = given[KIND] ? node_find_word(given[KIND]->value, kinds) : KIND_TEXT;
    if (kind < 0)
        reader_expects(reader, given[KIND], "text, number or time");
    key->kind = (enum key_kind)GREATER(kind, 0);
    read_text(reader, given[HELP], &key->help);
    read_text(reader, given[WITHOUT], &key->without);
    read_text(reader, given[WORDING], &key->wording);
    read_patterns(reader, given[LIKE], key);
}

static void read_keys(struct profile_reader *reader, const struct entry *section)
{
    struct centre *centre = reader->centre;
    if (!section)
        return;
    size_t count = reader_count(reader, section);
    if (count > MOST_KEYS)
        count = MISTAKE(reader, section->place, "more than %d keys", MOST_KEYS);
    reader->keys = count > 0 ? section->value : NULL;
    reader->keys_unknown |=
        count == 0 && (section->value->kind != NODE_MAPPING || node_count(section->value) > 0);
    centre->keys = calloc(count + 1, sizeof *centre->keys);
    if (!centre->keys)
        count = reader_lacks_memory(reader);
    for (; centre->key_count < count; centre->key_count++)
        read_key(reader, node_entry(section->value, centre->key_count),
                 &centre->keys[centre->key_count]);
}

/* False if they are not known. */
static bool read_flags(struct profile_reader *reader, const struct entry *section)
{
    static const double qartod[GRADES] = {QC_PASS, QC_NOT_EVALUATED, QC_SUSPECT, QC_MISSING,
                                          QC_FAIL};
    const struct entry *given[GRADES];
    double *flags = reader->centre->flags;
    bool ok = reader_sort(reader, section, grade_names, false, given);
    for (size_t i = 0; i < GRADES; i++) {
        const char *text = given[i] ? given[i]->value->text : NULL;
        double flag;
        flags[i] = qartod[i];
        if (text && text_to_number(text, &flag) && flag >= 0 && type_holds(VALUE_I8, flag))
            flags[i] = flag;
        else if (given[i])
            ok = reader_expects(reader, given[i], "a whole number from 0 to 127");
    }
    return ok &&
           (!section ||
            (flags[GRADE_PASS] != flags[GRADE_FAIL] && flags[GRADE_PASS] != flags[GRADE_MISSING]) ||
            MISTAKE(reader, section->place,
                    "'pass' needs another value than 'fail' and 'missing'"));
}

/* The file for one kind of platform */

static void read_globals(struct profile_reader *reader, const struct entry *section,
                         struct attributes *list)
{
    for (size_t i = 0, count = reader_count(reader, section); i < count; i++)
        read_attribute(reader, node_entry(section->value, i), REACH_GLOBAL, list);
}

/* A dimension has the name of its coordinate variable, where the shape has one. */
static void name_dimensions(struct profile_reader *reader, struct centre_file *file,
                            const struct entry *section)
{
    static const char *const keys[] = {"instance", "time",     "level",     "latitude", "longitude",
                                       "text",     "vertices", "time_text", NULL};
    static const enum role axes[] = {AS_TIME, AS_LEVEL, AS_LATITUDE, AS_LONGITUDE};
    const struct shape_row *shape = shape_of(file);
    const char *const defaults[EXTENTS] = {
        [EXTENT_INSTANCE] = shape->rows->dimension ? NULL : shape_names[file->shape],
        [EXTENT_TIME] = shape->rows->dimension ? shape->rows->dimension : "obs",
        [EXTENT_LEVEL] = "cell",
        [EXTENT_TEXT] = "name_strlen",
        [EXTENT_VERTICES] = "nv",
        [EXTENT_TIME_TEXT] = file_in_role(file, AS_TIME_TEXT) ? "time_strlen" : NULL};
    const struct entry *given[EXTENTS];
    reader_sort(reader, section, keys, false, given);
    for (size_t i = 0; i < EXTENTS; i++) {
        file->dimensions[i] = defaults[i];
        if (given[i] && read_text(reader, given[i], &file->dimensions[i]))
            check_netcdf_name(reader, file->dimensions[i], given[i]->place);
    }
    for (size_t i = 0; !reader->shape_unknown && i < COUNT_OF(axes); i++) {
        enum extent extent = (enum extent)(EXTENT_TIME + i);
        struct extents own = shape_extents(file->shape, variable_in_role(axes[i]), PART_VALUE);
        const struct centre_variable *axis = file_in_role(file, axes[i]);
        if (!axis || own.count != 1 || own.list[0] != extent ||
            (extent == EXTENT_TIME && shape->rows->dimension))
            continue;
        file->dimensions[extent] = axis->name;
        if (given[extent])
            MISTAKE(reader, given[extent]->place,
                    "in this shape the dimension has its variable's name, '%.80s'", axis->name);
    }
}

static void check_dimension(struct profile_reader *reader, const struct centre_file *file,
                            enum extent extent, struct place place)
{
    const char *name = file->dimensions[extent];
    for (enum extent other = 0; other < EXTENTS; other++) {
        if (other != extent && file->dimensions[other] && !strcmp(name, file->dimensions[other])) {
            MISTAKE(reader, place, "two dimensions are named '%.80s'", name);
            return;
        }
    }
    for (const struct centre_variable *it = file->variables; it < file->variables + file->count;
         it++) {
        if (!it->holds || strcmp(name, it->name) != 0)
            continue;
        struct extents own = shape_extents(file->shape, it->holds, it->part);
        if (own.count != 1U + (it->type == VALUE_TEXT && it->part == PART_VALUE) ||
            own.list[0] != extent)
            MISTAKE(reader, it->place,
                    "'%.80s' is also the name of a dimension; rename one of them", name);
    }
}

/* False if the file lacks one. */
static bool check_complete(struct profile_reader *reader, const struct centre_file *file,
                           const struct entry *entry)
{
    static const char *const needed[] = {"time", "latitude", "longitude", "level", "east", "north"};
    struct buffer lacking = {0};
    for (size_t i = 0; i < COUNT_OF(needed); i++)
        if (!file_holder(file, variable_held_as(needed[i])))
            buffer_printf(&lacking, "%s'holds: %s'", lacking.length > 0 ? ", or " : "", needed[i]);
    bool complete = lacking.length == 0 && (!lacking.failed || reader_lacks_memory(reader));
    if (!complete && !reader->variables_unknown)
        MISTAKE(reader, entry->place, "no variable for '%s' has %s", entry->key,
                buffer_text(&lacking));
    buffer_free(&lacking);
    return complete;
}

/* False if it is not known. The file then has some shape, so that the rest can be read. */
static bool read_shape(struct profile_reader *reader, const struct entry *entry,
                       const struct entry *section, bool moving, struct centre_file *file)
{
    const char *choice = moving ? "trajectory or dives" : "range, station, sensor or grid";
    int shape = entry ? node_find_word(entry->value, shape_names) : -1;
    if (shape >= 0 && shape_rows[shape].moving == moving) {
        file->shape = (enum file_shape)shape;
        return true;
    }
    if (entry)
        return reader_expects(reader, entry, choice);
    return !reader->variables_unknown &&
           MISTAKE(reader, section->place, "'%s' needs a 'shape': %s", section->key, choice);
}

/* Unless the top level was read `whole`, it may have had more variables. */
static void read_file_rules(struct profile_reader *reader, const struct entry *const *top,
                            bool whole, enum platform_motion motion)
{
    enum { SHAPE, DIMENSIONS, OWN_ATTRIBUTES, OWN_VARIABLES, OUT_OF_WATER, OWN_KEYS };
    static const char *const keys[] = {"shape",     "dimensions",        "attributes",
                                       "variables", "keep_out_of_water", NULL};
    struct centre_file *file = &reader->centre->files[motion];
    const struct entry *entry = top[FIXED + motion];
    const struct entry *own[OWN_KEYS];
    file->offered = true;
    reader->variables_unknown = !reader_sort(reader, entry, keys, false, own) || !whole;
    reader->shape_unknown = !read_shape(reader, own[SHAPE], entry, motion == MOTION_MOVING, file);
    read_boolean(reader, own[OUT_OF_WATER], &file->keeps_out_of_water);
    if (file->keeps_out_of_water && !reader->shape_unknown && !shape_of(file)->cells)
        MISTAKE(reader, own[OUT_OF_WATER]->place,
                "'keep_out_of_water' needs the shape range or sensor, since cells out of the water "
                "have no depth");
    read_globals(reader, top[ATTRIBUTES], &file->attributes);
    read_globals(reader, own[OWN_ATTRIBUTES], &file->attributes);
    read_variables(reader, top[VARIABLES], file);
    read_variables(reader, own[OWN_VARIABLES], file);
    name_dimensions(reader, file, own[DIMENSIONS]);
    if (!check_complete(reader, file, entry) || reader->shape_unknown)
        return;
    for (enum extent extent = 0; extent < EXTENTS; extent++)
        if (file->dimensions[extent])
            check_dimension(reader, file, extent, entry->place);
}

/* The whole */

static void read_file_name(struct profile_reader *reader, const struct entry *entry)
{
    const char **name = &reader->centre->file_name;
    if (!entry || !read_text(reader, entry, name))
        return;
    check_placeholders(reader, *name, entry->place, REACH_FILE_NAME);
    if (strchr(*name, '/') || **name == '.' || !text_ends_with(*name, ".nc"))
        reader_expects(reader, entry, "a name that ends in .nc, with no '/' or leading dot");
}

static void check_sections(struct profile_reader *reader, const struct entry *const *top,
                           struct place place)
{
    if (!top[NAME])
        MISTAKE(reader, place, "a profile needs a 'name'");
    if (!top[FILE_NAME])
        MISTAKE(reader, place, "a profile needs a 'file_name'");
    if (!top[FIXED] && !top[MOVING])
        MISTAKE(reader, place, "a profile needs 'fixed' or 'moving', with a 'shape'");
}

static void read_profile(struct profile_reader *reader)
{
    struct centre *centre = reader->centre;
    struct entry root = centre->tree.root;
    const struct entry *top[PROFILE_SECTIONS];
    root.key = "a profile";
    root.place = (struct place){centre->path, GREATER(root.place.line, 1)};
    if (!root.value || root.value->kind != NODE_MAPPING) {
        MISTAKE(reader, root.place, "a profile is made of 'key: value' lines");
        return;
    }
    /* An unknown key may be any section that is absent. */
    bool whole = reader_sort(reader, &root, sections, false, top);
    if (whole)
        check_sections(reader, top, root.place);
    reader->keys_unknown = !whole && !top[KEYS];
    read_text(reader, top[NAME], &centre->name);
    read_text(reader, top[DESCRIPTION], &centre->description);
    read_text(reader, top[SEPARATORS], &centre->separators);
    read_keys(reader, top[KEYS]);
    reader->flags_unknown = !read_flags(reader, top[FLAGS]) || (!whole && !top[FLAGS]);
    read_file_name(reader, top[FILE_NAME]);
    read_globals(reader, top[DEFAULTS], &centre->defaults);
    reader_sort(reader, top[COMPANIONS], part_names + 1, false, reader->companions + 1);
    for (enum platform_motion motion = 0; motion < MOTIONS; motion++)
        if (top[FIXED + motion])
            read_file_rules(reader, top, whole, motion);
}

struct centre *centre_parse(const struct buffer *text, const char *path, struct buffer *mistakes)
{
    struct centre *centre = calloc(1, sizeof *centre);
    struct profile_reader reader = {centre, .mistakes = mistakes};
    if (centre) {
        centre->path = strdup(path);
        centre->separators = "";
        centre->digest = sha256_of(text->data, text->length);
    }
    if (!centre || !centre->path)
        reader_lacks_memory(&reader);
    else if (tree_parse(&centre->tree, text, centre->path, &reader.error))
        read_profile(&reader);
    else
        reader_note(&reader, (struct place){0});
    if (mistakes->length == 0 && !mistakes->failed)
        return centre;
    centre_free(centre);
    return NULL;
}

static struct centre *parse_and_tell(const struct buffer *text, const char *path,
                                     struct error *error)
{
    struct buffer mistakes = {0};
    struct centre *centre = centre_parse(text, path, &mistakes);
    const struct mistake *list = (const struct mistake *)mistakes.data;
    size_t count = mistakes.length / sizeof *list;
    bool cut_short = count == MOST_MISTAKES || mistakes.failed;
    for (size_t i = 0; i < count; i++) {
        if (i + 1 < count || cut_short)
            log_error(&list[i].error);
        else
            *error = list[i].error;
    }
    if (mistakes.failed)
        (void)FAIL_MEMORY(error);
    else if (cut_short)
        error_set(error, DIAG_bad_profile, "%s: may have more mistakes than these %d", path,
                  MOST_MISTAKES);
    buffer_free(&mistakes);
    return centre;
}

struct centre *centre_load(const char *name, struct error *error)
{
    struct buffer text = {0};
    struct buffer names = {0};
    const struct embedded_file *own = built_in_profiles;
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
    struct centre *centre = ok ? parse_and_tell(&text, name, error) : NULL;
    buffer_free(&text);
    buffer_free(&names);
    return centre;
}
