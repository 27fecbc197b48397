/* Verifies every file of ours below a folder, several at once. */
#ifndef PD0NC_VERIFY_FOLDER_H
#define PD0NC_VERIFY_FOLDER_H

#include "verify/file.h"

/* Gets what verify_file found. It must free the account. */
typedef void verify_listener(void *context, enum soundness soundness, struct buffer *account,
                             const struct error *error);

/* Tells of each folder that cannot be read as of a faulty file, and then of the files, in the order
 * of the tree. Fails if the work cannot be done, or if there was no file of ours to tell of. */
bool verify_folder(const char *folder, unsigned jobs, verify_listener *tell, void *context,
                   struct error *error);

#endif
