#include "metadata/setting.h"

#include "base/text.h"

#include <string.h>
#include <strings.h>

/* A slip of the fingers first, then a shortened name such as "lat" or "declination". */
static const char *closest(const char *typed, const char *const *keys)
{
    for (const char *const *key = keys; *key; key++)
        if (text_resembles(typed, *key))
            return *key;
    for (const char *const *key = keys; *key && strlen(typed) > 2; key++)
        if (strncasecmp(*key, typed, strlen(typed)) == 0 || text_ends_with(*key, typed))
            return *key;
    return NULL;
}

int setting_find_key(const struct entry *entry, const char *const *keys, const char *owner,
                     struct error *error)
{
    int index = text_find(entry->key, keys);
    if (index >= 0)
        return index;
    struct buffer advice = {0};
    const char *meant = closest(entry->key, keys);
    if (meant)
        buffer_printf(&advice, "did you mean '%s'?", meant);
    else if (!keys[0])
        buffer_puts(&advice, "it has no keys, and can only be true or false");
    for (size_t i = 0; !meant && keys[i]; i++)
        buffer_printf(&advice, "%s%s", i == 0 ? "the keys are " : ", ", keys[i]);
    error_set_at(error, DIAG_unknown_key, entry->place, "unknown key '%.80s' in '%s'; %s",
                 entry->key, owner, buffer_text(&advice));
    buffer_free(&advice);
    return -1;
}

int setting_find_word(const struct node *value, const char *const *words)
{
    for (int i = 0; value->kind == NODE_TEXT && words[i]; i++)
        if (strcasecmp(value->text, words[i]) == 0)
            return i;
    return -1;
}

bool setting_boolean(const struct node *value, bool *result)
{
    static const char *const words[] = {"false", "true", "no", "yes", "off", "on", NULL};
    int index = setting_find_word(value, words);
    *result = index % 2 == 1;
    return index >= 0;
}

bool setting_check_mapping(const struct entry *entry, struct error *error)
{
    return entry->value->kind == NODE_MAPPING || entry->value->kind == NODE_NOTHING ||
           FAIL_FORM(error, entry, "followed by indented 'key: value' lines");
}

void error_set_form(struct error *error, const struct entry *entry, const char *form)
{
    if (entry->value->text)
        error_set_at(error, DIAG_bad_value, entry->place, "'%.80s' must be %s, not '%.80s'",
                     entry->key, form, entry->value->text);
    else
        error_set_at(error, DIAG_bad_value, entry->place, "'%.80s' must be %s, not a %s",
                     entry->key, form, entry->value->kind == NODE_LIST ? "list" : "mapping");
}
