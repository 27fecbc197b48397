/* One file as ERDDAP's table: its columns, their roles and the attributes that ERDDAP requires. */
#ifndef PD0NC_PUBLISH_ERDDAP_TABLE_H
#define PD0NC_PUBLISH_ERDDAP_TABLE_H

#include "base/buffer.h"
#include "base/error.h"

enum table_part {
    TABLE_ID,         /* the file's own, or "" */
    TABLE_INSTRUMENT, /* likewise */
    TABLE_LACKING,    /* names of required attributes */
    TABLE_SETTINGS,   /* XML */
    TABLE_COLUMNS,    /* XML */
    TABLE_PARTS,
};

/* For call_isolated. Appends the parts in order, each with a NUL after it. */
bool erddap_read_table(const void *unused, const char *path, struct buffer *answer,
                       struct error *error);

#endif
