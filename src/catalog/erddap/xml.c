#include "catalog/erddap/xml.h"

#include "base/text.h"

#include <string.h>

#define REPLACEMENT 0xFFFD

/* False if something became U+FFFD. */
static bool put_text(struct buffer *out, const char *text)
{
    const uint8_t *end = (const uint8_t *)text + strlen(text);
    bool exact = true;
    for (const uint8_t *at = (const uint8_t *)text; at < end;) {
        size_t length = text_utf8_length(at, (size_t)(end - at));
        unsigned code = length > 0 ? text_code_point(at, length) : 0;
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

bool xml_put_element(struct buffer *out, int indent, const char *tag, const char *text)
{
    buffer_printf(out, "%*s<%s>", indent, "", tag);
    bool exact = put_text(out, text);
    buffer_printf(out, "</%.*s>\n", (int)strcspn(tag, " "), tag);
    return exact;
}
