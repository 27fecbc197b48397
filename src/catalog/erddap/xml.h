/* Text from outside, as the content of an XML element. */
#ifndef PD0NC_CATALOG_ERDDAP_XML_H
#define PD0NC_CATALOG_ERDDAP_XML_H

#include "base/buffer.h"

/* Appends a line with one element, after `indent` spaces. `tag` may hold attributes. The line is
 * ASCII, so the document's encoding is no matter. What XML cannot hold becomes U+FFFD, and then the
 * result is false. */
bool xml_put_element(struct buffer *out, int indent, const char *tag, const char *text);

#endif
