#include "input/side_files.h"

#include "base/files.h"

#include <string.h>
#include <strings.h>

/* "_000000" */
#define PIECE_NUMBER 7

size_t name_stem_length(const char *name)
{
    size_t length = path_length_uncompressed(name);
    const char *dot = memrchr(name, '.', length);
    return dot && dot != name ? (size_t)(dot - name) : length;
}

bool name_has_extension(const char *name, const char *extension)
{
    size_t stem = name_stem_length(name);
    return path_length_uncompressed(name) == stem + 1 + strlen(extension) &&
           strncasecmp(name + stem + 1, extension, strlen(extension)) == 0;
}

enum vmdas_form vmdas_form_of(const char *name)
{
    static const char *const extensions[VMDAS_FORMS] = {[VMDAS_LTA] = "LTA",
                                                        [VMDAS_STA] = "STA",
                                                        [VMDAS_ENR] = "ENR",
                                                        [VMDAS_ENS] = "ENS",
                                                        [VMDAS_ENX] = "ENX"};
    for (enum vmdas_form form = VMDAS_NONE + 1; form < VMDAS_FORMS; form++)
        if (name_has_extension(name, extensions[form]))
            return form;
    return VMDAS_NONE;
}

static bool is_of_vmdas(const char *name)
{
    static const char *const others[] = {"N1R", "N2R", "N3R", "NMS", "VMO", "LOG", "VMP"};
    for (size_t i = 0; i < COUNT_OF(others); i++)
        if (name_has_extension(name, others[i]))
            return true;
    return vmdas_form_of(name) != VMDAS_NONE;
}

size_t set_name_length(const char *name)
{
    size_t stem = name_stem_length(name);
    size_t set = stem - LESSER(stem, PIECE_NUMBER);
    bool is_piece = set > 0 && name[set] == '_' &&
                    strspn(name + set + 1, "0123456789") == PIECE_NUMBER - 1 && is_of_vmdas(name);
    return is_piece ? set : stem;
}

static bool starts_alike(const char *a, size_t a_length, const char *b, size_t b_length)
{
    return a_length == b_length && strncasecmp(a, b, a_length) == 0;
}

bool side_file_shares_name(const char *recording, const char *name)
{
    size_t stem = name_stem_length(name);
    return starts_alike(recording, name_stem_length(recording), name, stem) ||
           starts_alike(recording, path_length_uncompressed(recording), name, stem) ||
           (vmdas_form_of(recording) != VMDAS_NONE &&
            starts_alike(recording, set_name_length(recording), name, set_name_length(name)));
}

bool vmdas_is_other_form(const char *recording, const char *other)
{
    return vmdas_form_of(recording) != VMDAS_NONE && vmdas_form_of(other) != VMDAS_NONE &&
           vmdas_form_of(recording) != vmdas_form_of(other) &&
           side_file_shares_name(recording, other);
}

bool side_file_may_be_read(const char *recording, const char *name)
{
    static const char *const extensions[] = {"N1R", "N2R", "N3R", "VMO", "mmt"};
    for (size_t i = 0; i < COUNT_OF(extensions); i++)
        if (name_has_extension(name, extensions[i]))
            return true;
    return name_has_extension(name, "LOG") && vmdas_form_of(recording) != VMDAS_NONE;
}
