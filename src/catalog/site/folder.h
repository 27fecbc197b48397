/* The folder beside index.html that holds all the other files of a site, and their names. */
#ifndef PD0NC_CATALOG_SITE_FOLDER_H
#define PD0NC_CATALOG_SITE_FOLDER_H

#include "catalog/catalog.h"

/* The templates have it too. */
#define SITE_FOLDER "catalog-files"

/* A name is made of digests, so that no user's text is ever part of a path or of a link. */
struct site_name {
    char text[40];
};

/* It follows from the entry's name alone, so a link to it outlasts any change. */
struct site_name page_name(const struct catalog_entry *entry);

/* Of its plot, and of the reason why it has none. These change with the size or the time of its
 * file, even if that is put back to an earlier one. */
struct site_name plot_name(const struct catalog_entry *entry);
struct site_name refusal_name(const struct catalog_entry *entry);

/* Replaces a file at once, unless it already holds `content`. It is not flushed, which would take
 * minutes for a large site, and the next run mends what a power cut leaves. */
bool folder_write(const char *folder, const char *name, const struct buffer *content,
                  struct error *error);

/* Fails if the folder has a file of that name with another content. */
bool folder_check(const char *folder, const char *name, const struct buffer *content,
                  struct error *error);

/* Removes files with names such as these that belong to no entry, and abandoned temporary ones. */
bool folder_sweep(const char *folder, const struct catalog *catalog, struct error *error);

#endif
