/* Writes the scripts of text logs. A step spells characters from the binary only where they are
 * seen to match, so a script is right whatever the decoder made of the text. */
#ifndef PD0NC_RESIDUE_TRANSCRIBE_H
#define PD0NC_RESIDUE_TRANSCRIBE_H

#include "input/source.h"

/* Takes whole sections. */
typedef bool section_function(void *opaque, const struct buffer *sections, struct error *error);

/* Reads the sources that are logs once more. Gives nothing if there is none. */
bool transcribe_logs(struct source *sources, size_t count, section_function *take, void *opaque,
                     struct error *error);

#endif
