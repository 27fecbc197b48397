/* What the names of a delivery's files say of how they belong together. All names are base names,
 * and an ending such as .gz does not count. */
#ifndef PD0NC_INPUT_SIDE_FILES_H
#define PD0NC_INPUT_SIDE_FILES_H

#include "base/common.h"

/* The forms in which VmDas saves the same pings, from the worst to the best. */
enum vmdas_form { VMDAS_NONE, VMDAS_LTA, VMDAS_STA, VMDAS_ENR, VMDAS_ENS, VMDAS_ENX, VMDAS_FORMS };

enum vmdas_form vmdas_form_of(const char *name);

/* In any case of letters. `extension` has no dot. */
bool name_has_extension(const char *name, const char *extension);

size_t name_stem_length(const char *name);

/* How much of a name the files of its set share: all but the extension and, for VmDas's files, the
 * six digits that count up as a long set goes on. */
size_t set_name_length(const char *name);

/* True for a.log and a.000.log beside a.000, and for the files of its VmDas set. */
bool side_file_shares_name(const char *recording, const char *name);

/* True for two forms of one VmDas set. */
bool vmdas_is_other_form(const char *recording, const char *other);

/* True for the kinds of side file that can change what is decoded. */
bool side_file_may_be_read(const char *recording, const char *name);

#endif
