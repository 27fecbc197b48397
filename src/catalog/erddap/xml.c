#include "catalog/erddap/xml.h"

#include "base/text.h"

#include <string.h>

#define REPLACEMENT 0xFFFD

static unsigned decode(const uint8_t *bytes, size_t length)
{
    unsigned code = length == 1 ? bytes[0] : bytes[0] & (0xFFU >> (length + 1));
    for (size_t i = 1; i < length; i++)
        code = code << 6 | (bytes[i] & 0x3FU);
    return code;
}

bool xml_put_text(struct buffer *out, const char *text)
{
    const uint8_t *end = (const uint8_t *)text + strlen(text);
    bool exact = true;
    for (const uint8_t *at = (const uint8_t *)text; at < end;) {
        size_t length = text_utf8_length(at, (size_t)(end - at));
        unsigned code = length > 0 ? decode(at, length) : 0;
        bool legal = code < ' ' ? code == '\t' || code == '\n' || code == '\r'
                                : code != 0xFFFE && code != 0xFFFF;
        if (code == '&' || code == '<' || code == '>')
            buffer_puts(out, code == '&' ? "&amp;" : (code == '<' ? "&lt;" : "&gt;"));
        else if ((code >= ' ' && code <= '~') || code == '\n')
            buffer_put(out, *at);
        else
            buffer_printf(out, "&#x%X;", legal ? code : REPLACEMENT);
        exact &= legal;
        at += GREATER(length, 1);
    }
    return exact;
}

void xml_put_element(struct buffer *out, int indent, const char *tag, const char *text)
{
    buffer_printf(out, "%*s<%s>", indent, "", tag);
    xml_put_text(out, text);
    buffer_printf(out, "</%.*s>\n", (int)strcspn(tag, " "), tag);
}
