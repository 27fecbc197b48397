/* What the readers of a profile's parts share: the list of its mistakes, and the reading of names,
 * texts and attributes. A function here that returns false has noted the mistake, and its caller
 * goes on with whatever does not depend on that. */
#ifndef PD0NC_PUBLISH_PROFILE_READER_H
#define PD0NC_PUBLISH_PROFILE_READER_H

#include "publish/centre.h"
#include "publish/placeholder_values.h"

/* A longer list helps nobody, so the reading stops there. */
#define MOST_MISTAKES 100

struct mistake {
    size_t line;
    struct error error;
};

struct profile_reader {
    struct centre *centre;
    const struct node *keys;               /* the profile's `keys`, or NULL */
    const struct entry *companions[PARTS]; /* NULL for the defaults */
    struct buffer *mistakes;               /* in the order of their lines, and each once */
    struct error error;                    /* the latest */

    /* What a mistake has left unknown. Nothing is held against it, so that one slip gets one
     * message. */
    bool keys_unknown, flags_unknown, shape_unknown, variables_unknown;
};

/* Adds `error` to the mistakes, and returns false. */
bool reader_note(struct profile_reader *reader, struct place place);
bool reader_is_full(const struct profile_reader *reader);

#define MISTAKE(reader, place, ...)                                                                \
    (error_set_at(&(reader)->error, DIAG_bad_profile, place, __VA_ARGS__),                         \
     reader_note(reader, place))

/* These note that an entry's value must be `form`, and that memory ran short. */
bool reader_expects(struct profile_reader *reader, const struct entry *entry, const char *form);
bool reader_lacks_memory(struct profile_reader *reader);

/* The number of entries under a section, which may be NULL; 0 if it is no mapping. */
size_t reader_count(struct profile_reader *reader, const struct entry *section);

/* Sorts a mapping's entries by the position of their keys in `keys`, which ends in NULL. Those that
 * are absent or empty are NULL. Another key is a mistake unless `others` are allowed; if it is a
 * slip for one of the keys, it is read as that. False if something may have been passed over. */
bool reader_sort(struct profile_reader *reader, const struct entry *mapping,
                 const char *const *keys, bool others, const struct entry **found);

/* An `entry` of NULL leaves the result alone, and so does a mistake. */
bool read_text(struct profile_reader *reader, const struct entry *entry, const char **text);
bool read_boolean(struct profile_reader *reader, const struct entry *entry, bool *value);

/* Whether CF allows the name for a variable, dimension or attribute. */
bool check_netcdf_name(struct profile_reader *reader, const char *name, struct place place);

bool check_placeholders(struct profile_reader *reader, const char *text, struct place place,
                        enum reach reach);

/* Sets the attribute in `list`, or removes it if the entry is empty. */
bool read_attribute(struct profile_reader *reader, const struct entry *entry, enum reach reach,
                    struct attributes *list);

#endif
