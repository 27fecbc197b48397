/* The recipe's vocabulary, shared by its writer and its reader. docs/residue.md is the definition;
 * archives depend on every detail here, so a change is a new ARCHIVE_FORMAT. */
#ifndef PD0NC_RESIDUE_FORMAT_H
#define PD0NC_RESIDUE_FORMAT_H

#include "netcdf/schema.h"

enum recipe_record { RECIPE_GAP = 1, RECIPE_PLAN = 2, RECIPE_FRAME = 3 };

/* A section is its length, its CRC-32, and its bytes. */
#define RECIPE_SECTION_HEAD 8

/* The first gives the `start` that the second needs. */
size_t recipe_open_section(struct buffer *out);
void recipe_close_section(struct buffer *out, size_t start);

/* Unframed bytes that come before a row of a batch, or after its last. */
struct recipe_gap {
    uint64_t row, length;
};

/* Numbers are unsigned LEB128; signed ones are zigzagged first. */
void recipe_put_number(struct buffer *out, uint64_t number);
void recipe_put_signed(struct buffer *out, int64_t number);
void recipe_put_text(struct buffer *out, const char *text);

/* A read past the end, or a number above `most`, gives 0 and sets `bad`. */
struct cursor {
    const uint8_t *at, *end;
    bool bad;
};

uint64_t cursor_number(struct cursor *cursor, uint64_t most);
int64_t cursor_signed(struct cursor *cursor);

/* NULL past the end. */
const uint8_t *cursor_bytes(struct cursor *cursor, size_t size);

/* Text that does not fit in `size` with its NUL, or that holds one, is bad. */
void cursor_text(struct cursor *cursor, char *text, size_t size);

/* The global attributes that list the attachments: a line, or a number, for each. */
#define ATTACHED_FILES "pd0nc_attached_files"
#define ATTACHED_SIZES "pd0nc_attached_sizes"
#define ATTACHED_SHA256 "pd0nc_attached_sha256"

/* The attributes that the checks cover; NULL ends each list. */
extern const char *const recipe_variable_attributes[];
extern const char *const recipe_source_attributes[];

/* Continues a CRC-32 with an attribute's text or numbers. */
uint32_t recipe_check_value(uint32_t crc, const struct attribute *attribute);

/* The values in a row if it has one for each ensemble, and else all; 0 if that is a single value
 * without a dimension. */
uint64_t recipe_cells(const struct schema *schema, const struct variable *variable);

/* Continues it with the name and the value of each of these that the list has. NULL ends them. */
uint32_t recipe_check_attributes(uint32_t crc, const struct attributes *list,
                                 const char *const *names);

/* The CRC-32 of all that gives a variable's numbers their meaning, and of those numbers that the
 * schema holds. Any others are to be added, unless it has a row for each ensemble. */
uint32_t recipe_check_variable(const struct variable *variable);

/* The CRC-32 of the global attributes that name the sources. */
uint32_t recipe_check_provenance(const struct attributes *globals);

#endif
