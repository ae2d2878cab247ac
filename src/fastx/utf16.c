#include "fastx/utf16.h"

#include "base/reader.h"

#define ODD_BYTE_MARK 0xFF
#define HIGH_SURROGATE 0xD800U
#define LOW_SURROGATE 0xDC00U
#define SURROGATE_MASK 0xFC00U
#define FIRST_PAIR 0x10000U

hc_text_encoding hc_detect_encoding(hc_bytes start) {
    for (hc_text_encoding encoding = HC_TEXT_UTF16_LE; encoding <= HC_TEXT_UTF16_BE && start.size >= 4; encoding++) {
        unsigned first = hc_utf16_unit(start.data, encoding), second = hc_utf16_unit(start.data + 2, encoding);
        if (first == 0xFEFF || (first && first < 0x80 && second && second < 0x80)) return encoding;
    }
    return HC_TEXT_BYTES;
}

static void put_utf8(hc_buffer *out, unsigned code) {
    unsigned more = (code >= 0x80 ? 1U : 0U) + (code >= 0x800) + (code >= FIRST_PAIR);
    hc_buffer_put_byte(out, (uint8_t)(more ? 0xFF80U >> more | code >> 6 * more : code));
    while (more--) hc_buffer_put_byte(out, (uint8_t)(0x80 | (code >> 6 * more & 0x3F)));
}

void hc_utf16_narrow(hc_bytes wide, hc_text_encoding encoding, hc_buffer *out) {
    size_t at = 0;
    out->size = 0;
    for (; at + 2 <= wide.size; at += 2) {
        unsigned code = hc_utf16_unit(wide.data + at, encoding);
        unsigned next = at + 4 <= wide.size ? hc_utf16_unit(wide.data + at + 2, encoding) : 0;
        if ((code & SURROGATE_MASK) == HIGH_SURROGATE && (next & SURROGATE_MASK) == LOW_SURROGATE) {
            code = FIRST_PAIR + ((code - HIGH_SURROGATE) << 10 | (next - LOW_SURROGATE));
            at += 2;
        }
        put_utf8(out, code);
    }
    if (at < wide.size) hc_buffer_append(out, (uint8_t[]){ODD_BYTE_MARK, wide.data[at]}, 2);
}

static void put_unit(hc_buffer *out, unsigned unit, hc_text_encoding encoding) {
    hc_buffer_put_byte(out, (uint8_t)(encoding == HC_TEXT_UTF16_LE ? unit : unit >> 8));
    hc_buffer_put_byte(out, (uint8_t)(encoding == HC_TEXT_UTF16_LE ? unit >> 8 : unit));
}

void hc_utf16_widen(hc_bytes narrow, hc_text_encoding encoding, hc_buffer *out) {
    out->size = 0;
    for (hc_reader reader = hc_reader_of(narrow); reader.left;) {
        unsigned code = hc_read_byte(&reader);
        if (code == ODD_BYTE_MARK) {
            hc_buffer_put_byte(out, hc_read_byte(&reader));
            continue;
        }
        unsigned more = (code >= 0xC0 ? 1U : 0U) + (code >= 0xE0) + (code >= 0xF0);
        if (more) code &= 0x3FU >> more;
        while (more--) code = code << 6 | (hc_read_byte(&reader) & 0x3FU);
        if (code >= FIRST_PAIR) {
            put_unit(out, HIGH_SURROGATE + ((code - FIRST_PAIR) >> 10), encoding);
            code = LOW_SURROGATE + (code & 0x3FF);
        }
        put_unit(out, code, encoding);
    }
}

uint64_t hc_utf16_size(hc_bytes narrow) {
    uint64_t size = 0;
    for (size_t i = 0; i < narrow.size; i++) {
        uint8_t byte = narrow.data[i];
        if (byte == ODD_BYTE_MARK) return size + 1;
        size += byte >= 0xF0 ? 4 : (byte & 0xC0) == 0x80 ? 0 : 2;
    }
    return size;
}
