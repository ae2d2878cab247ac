/* UTF-16, as Windows tools save text. It is split as UTF-8, extended so that any bytes come back: a lone surrogate
 * takes three bytes like other units, and a last odd byte follows 0xFF. */
#ifndef FASTX_UTF16_H
#define FASTX_UTF16_H

#include "fastx/streams.h"

/* Judges by the byte order mark, or failing that by the zero bytes of ASCII. */
hc_text_encoding hc_detect_encoding(hc_bytes start);

HC_INLINE unsigned hc_utf16_unit(const uint8_t *at, hc_text_encoding encoding) {
    return encoding == HC_TEXT_UTF16_LE ? at[0] | (unsigned)at[1] << 8 : at[1] | (unsigned)at[0] << 8;
}

/* Both replace the content of `out`. */
void hc_utf16_narrow(hc_bytes wide, hc_text_encoding encoding, hc_buffer *out);
void hc_utf16_widen(hc_bytes narrow, hc_text_encoding encoding, hc_buffer *out);
/* What that would come to. */
uint64_t hc_utf16_size(hc_bytes narrow);

#endif
