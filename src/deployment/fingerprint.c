#include "deployment/fingerprint.h"

#include "base/digest.h"
#include "base/text.h"
#include "residue/format.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define CHECK_DIGITS 8

const char *owner_at(const struct schema *schema, size_t place)
{
    return place == 0 ? "" : schema->variables[place - 1]->name;
}

struct attributes *owner_attributes(const struct schema *schema, const char *owner)
{
    struct variable *variable = *owner ? schema_find(schema, owner) : NULL;
    if (!*owner)
        return (struct attributes *)&schema->globals;
    return variable ? &variable->attributes : NULL;
}

bool fingerprint_covers(const char *owner, const char *name)
{
    static const char *const of_the_making[] = {HISTORY, "date_created", "date_modified",
                                                "date_metadata_modified", NULL};
    return *owner || !(text_starts_with(name, "pd0nc_") || text_find(name, of_the_making) >= 0 ||
                       text_find(name, recipe_source_attributes) >= 0);
}

uint32_t check_of_attribute(const struct attribute *attribute)
{
    uint32_t check = attribute ? recipe_check_value(attribute->type, attribute) : 0;
    return attribute ? GREATER(check, 1) : 0;
}

uint32_t check_of_line(const char *line, size_t length)
{
    uint32_t check = crc32_add(0, line, length);
    return GREATER(check, 1);
}

void fingerprint_start_line(struct buffer *out, const char *owner)
{
    buffer_separate(out, "\n");
    buffer_puts(out, owner);
    buffer_put(out, ':');
}

/* Without printf, since a short file has a thousand of these. */
void fingerprint_add(struct buffer *out, const char *name, uint32_t check)
{
    char digits[1 + CHECK_DIGITS] = "=";
    if (check == 0)
        return;
    for (size_t i = CHECK_DIGITS; i > 0; i--, check >>= 4)
        digits[i] = "0123456789abcdef"[check & 15];
    buffer_put(out, ' ');
    buffer_puts(out, name);
    buffer_append(out, digits, sizeof digits);
}

void fingerprint_of(const struct schema *schema, struct buffer *out)
{
    for (size_t place = 0; place <= schema->count; place++) {
        const char *owner = owner_at(schema, place);
        const struct attributes *list = owner_attributes(schema, owner);
        /* It is none of ours, though the digest would not show that. */
        if (attributes_count(list) == 0)
            continue;
        fingerprint_start_line(out, owner);
        for (size_t i = 0; i < attributes_count(list); i++)
            if (fingerprint_covers(owner, attributes_at(list, i)->name))
                fingerprint_add(out, attributes_at(list, i)->name,
                                check_of_attribute(attributes_at(list, i)));
    }
}

/* NULL after the last. */
static const char *next_line(const char *line)
{
    const char *end = strchr(line, '\n');
    return end ? end + 1 : NULL;
}

const char *fingerprint_line(const char *fingerprint, const char *owner)
{
    size_t length = strlen(owner);
    for (const char *line = fingerprint; line; line = next_line(line))
        if (strncmp(line, owner, length) == 0 && line[length] == ':')
            return line + length + 1;
    return NULL;
}

bool fingerprint_next(const char **at, struct fingerprint_entry *entry)
{
    if (!*at || **at != ' ')
        return false;
    const char *name = *at + 1;
    size_t length = strcspn(name, "=\n");
    if (length >= sizeof entry->name || name[length] != '=')
        return false;
    memcpy(entry->name, name, length);
    entry->name[length] = '\0';
    entry->check = (uint32_t)strtoul(name + length + 1, (char **)at, 16);
    return true;
}

uint32_t fingerprint_find(const char *line, const char *name)
{
    for (struct fingerprint_entry entry; fingerprint_next(&line, &entry);)
        if (strcmp(entry.name, name) == 0)
            return entry.check;
    return 0;
}

struct fingerprint_digest fingerprint_digest(const char *fingerprint)
{
    struct fingerprint_digest digest;
    uint32_t sum = 0;
    for (const char *line = fingerprint; line; line = next_line(line)) {
        const char *at = line + strcspn(line, " \n");
        uint32_t of_owner = crc32_add(0, line, (size_t)(at - line));
        for (size_t length; *at == ' '; at += length) {
            length = 1 + strcspn(at + 1, " \n");
            if (*line != ':' || !text_starts_with(at, " " HISTORY "="))
                sum += crc32_add(of_owner, at, length);
        }
    }
    snprintf(digest.hex, sizeof digest.hex, "%08" PRIx32, sum);
    return digest;
}
