#include "residue/format.h"

#include "base/bytes.h"
#include "base/digest.h"

#include <string.h>

size_t recipe_open_section(struct buffer *out)
{
    buffer_append(out, (const uint8_t[RECIPE_SECTION_HEAD]){0}, RECIPE_SECTION_HEAD);
    return out->length;
}

void recipe_close_section(struct buffer *out, size_t start)
{
    if (out->failed)
        return;
    uint8_t *head = out->data + start - RECIPE_SECTION_HEAD;
    u32_to_le((uint32_t)(out->length - start), head);
    u32_to_le(crc32_add(0, out->data + start, out->length - start), head + 4);
}

void recipe_put_number(struct buffer *out, uint64_t number)
{
    uint8_t *at = buffer_reserve(out, 10);
    if (!at)
        return;
    for (; number >= 0x80; number >>= 7)
        *at++ = (uint8_t)(number | 0x80);
    *at++ = (uint8_t)number;
    out->length = (size_t)(at - out->data);
}

void recipe_put_signed(struct buffer *out, int64_t number)
{
    recipe_put_number(out, number < 0 ? ~((uint64_t)number << 1) : (uint64_t)number << 1);
}

void recipe_put_text(struct buffer *out, const char *text)
{
    recipe_put_number(out, strlen(text));
    buffer_puts(out, text);
}

uint64_t cursor_number(struct cursor *cursor, uint64_t most)
{
    uint64_t number = 0;
    for (unsigned shift = 0; shift < 64 && cursor->at < cursor->end; shift += 7) {
        uint8_t byte = *cursor->at++;
        number |= (uint64_t)(byte & 0x7F) << shift;
        if (byte < 0x80 && number <= most)
            return number;
        if (byte < 0x80)
            break;
    }
    cursor->bad = true;
    return 0;
}

int64_t cursor_signed(struct cursor *cursor)
{
    uint64_t number = cursor_number(cursor, UINT64_C(1) << 40);
    return number & 1 ? -(int64_t)(number >> 1) - 1 : (int64_t)(number >> 1);
}

const uint8_t *cursor_bytes(struct cursor *cursor, size_t size)
{
    if (size > (size_t)(cursor->end - cursor->at)) {
        cursor->bad = true;
        return NULL;
    }
    cursor->at += size;
    return cursor->at - size;
}

void cursor_text(struct cursor *cursor, char *text, size_t size)
{
    size_t length = (size_t)cursor_number(cursor, size - 1);
    const uint8_t *bytes = cursor_bytes(cursor, length);
    text[0] = '\0';
    if (!bytes)
        return;
    memcpy(text, bytes, length);
    text[length] = '\0';
    cursor->bad |= strlen(text) != length;
}

uint32_t recipe_check_value(uint32_t crc, const struct attribute *attribute)
{
    if (attribute->text)
        crc = crc32_add(crc, attribute->text, strlen(attribute->text));
    for (size_t i = 0; i < attribute->count; i++) {
        double number = attribute->numbers[i];
        double stored = attribute->type == VALUE_FLOAT ? (float)number : number;
        crc = crc32_add(crc, &stored, sizeof stored);
    }
    return crc;
}

uint32_t recipe_check_attributes(uint32_t crc, const struct attributes *list,
                                 const char *const *names)
{
    for (; *names; names++) {
        const struct attribute *attribute = attributes_find(list, *names);
        if (attribute)
            crc = recipe_check_value(crc32_add(crc, *names, strlen(*names)), attribute);
    }
    return crc;
}

const char *const recipe_variable_attributes[] = {
    "units",         "calendar",  "scale_factor", "add_offset",  "_FillValue",
    "missing_value", "valid_min", "valid_max",    "valid_range", NULL};

const char *const recipe_source_attributes[] = {
    "source_files",     "source_sizes",      "source_sha256",
    "source_encodings", "source_pd0_sha256", ATTACHED_FILES,
    ATTACHED_SIZES,     ATTACHED_SHA256,     NULL};

uint64_t recipe_cells(const struct schema *schema, const struct variable *variable)
{
    uint64_t cells = schema_cells(schema, variable);
    if (variable->row_dimension)
        return cells * schema->dimensions[variable->row_dimension].length;
    return variable->cell_dimension ? cells : 0;
}

uint32_t recipe_check_variable(const struct variable *variable)
{
    return crc32_add(recipe_check_attributes(0, &variable->attributes, recipe_variable_attributes),
                     variable->values.data, variable->values.length);
}

uint32_t recipe_check_provenance(const struct attributes *globals)
{
    return recipe_check_attributes(0, globals, recipe_source_attributes);
}
