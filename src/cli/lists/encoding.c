#include "lists/encoding.h"

#include <errno.h>
#include <stdint.h>
#include <unistd.h>

#include "descriptor.h"
#include "message.h"
#include "scratch.h"
#include "text.h"

#define UTF8_MARK "\xef\xbb\xbf"
/* Far above any list, and below a genome given by mistake. */
#define LARGEST_LIST ((size_t)1 << 30)

/* Leaves room for a terminator. */
static int read_whole(int descriptor, char **text, size_t *size) {
    for (size_t capacity = 0, got = 1; got; *size += got) {
        if (capacity - *size < 2) {
            if (capacity >= LARGEST_LIST) return EFBIG;
            capacity = capacity ? capacity * 2 : 4096;
            char *larger = scratch_enlarge(*text, *size, capacity);
            if (!larger) return ENOMEM;
            *text = larger;
        }
        int code = read_some(descriptor, *text + *size, capacity - *size - 1, &got);
        if (code) return code;
    }
    return 0;
}

static char *put_utf8(char *to, uint32_t code) {
    static const uint8_t LEADS[] = {0x00, 0xC0, 0xE0, 0xF0}; /* by the bytes that follow, with six bits each */
    unsigned following = (unsigned)(code >= 0x80) + (code >= 0x800) + (code >= 0x10000);
    *to++ = (char)(LEADS[following] | code >> (6 * following));
    while (following--) *to++ = (char)(0x80 | (code >> (6 * following) & 0x3F));
    return to;
}

/* A character beyond U+FFFF comes as two surrogates, with ten of its bits in each. A high one alone is dropped. */
static char *put_utf16_units(char *to, const uint8_t *bytes, size_t size, bool big_endian) {
    enum { HIGH_SURROGATE = 0xD800, LOW_SURROGATE = 0xDC00, SURROGATE_BITS = 0x3FF };
    uint32_t begun = 0; /* what the unit before has given of a character */
    for (size_t i = 0; i < size; i += 2) {
        uint32_t unit = big_endian ? (uint32_t)bytes[i] << 8 | bytes[i + 1] : (uint32_t)bytes[i + 1] << 8 | bytes[i];
        uint32_t bits = unit & SURROGATE_BITS, kind = unit - bits;
        if (kind == HIGH_SURROGATE) {
            begun = 0x10000 + (bits << 10);
        } else {
            to = put_utf8(to, kind == LOW_SURROGATE && begun ? begun + bits : unit);
            begun = 0;
        }
    }
    return to;
}

/* UTF-16 is known by its byte-order mark, or by the zero byte of a first letter in ASCII. Other text is left alone. */
static int from_utf16(char **text, size_t *size) {
    const uint8_t *bytes = (const uint8_t *)*text;
    if (*size < 2 || *size % 2) return 0;
    bool little = (bytes[0] == 0xFF && bytes[1] == 0xFE) || (bytes[0] && !bytes[1]);
    bool big = (bytes[0] == 0xFE && bytes[1] == 0xFF) || (!bytes[0] && bytes[1]);
    if (!little && !big) return 0;

    char *narrow = scratch_allocate(*size / 2 * 3 + 1, 1);
    if (!narrow) return ENOMEM;
    *size = (size_t)(put_utf16_units(narrow, bytes, *size, big) - narrow);
    scratch_free(*text);
    *text = narrow;
    return 0;
}

static const char *other_kind(const char *text, size_t size) {
    if (strncmp(text, "PK\3\4", 4) == 0 || strncmp(text, "\xd0\xcf\x11\xe0", 4) == 0)
        return "a workbook or an archive, not a list; save the sheet as CSV";
    if (text[0] == '>') return "FASTA, not a list; give plain text with one entry a line";
    return strlen(text) < size ? "binary data, not a list; give plain text with one entry a line" : NULL;
}

char *read_list_text(const char *path) {
    int descriptor = open_input(path);
    if (descriptor < 0) return NULL;
    char *text = NULL;
    size_t size = 0;
    int code = read_whole(descriptor, &text, &size);
    close(descriptor);
    if (!code) code = from_utf16(&text, &size);
    if (code) {
        say_error("%s: cannot read it: %s", input_label(path), strerror(code));
    } else {
        text[size] = '\0';
        const char *kind = other_kind(text, size);
        if (!kind) return text;
        say_error("%s: this looks like %s", input_label(path), kind);
    }
    scratch_free(text);
    return NULL;
}

size_t mark_size(const char *line) { return strncmp(line, UTF8_MARK, strlen(UTF8_MARK)) == 0 ? strlen(UTF8_MARK) : 0; }

bool from_code_page(char *text, size_t room) {
    /* From 0x80 to 0x9F. All else is as in Unicode. */
    static const uint16_t CODES[] = {0x20AC, 0x81,   0x201A, 0x192,  0x201E, 0x2026, 0x2020, 0x2021,
                                     0x2C6,  0x2030, 0x160,  0x2039, 0x152,  0x8D,   0x17D,  0x8F,
                                     0x90,   0x2018, 0x2019, 0x201C, 0x201D, 0x2022, 0x2013, 0x2014,
                                     0x2DC,  0x2122, 0x161,  0x203A, 0x153,  0x9D,   0x17E,  0x178};
    size_t size = strlen(text) + 1;
    if (is_utf8(text) || size > room / 3) return false;
    const uint8_t *from = memmove(text + room - size, text, size);
    while (size--) {
        uint8_t byte = *from++;
        text = put_utf8(text, byte >= 0x80 && byte < 0xA0 ? CODES[byte - 0x80] : byte);
    }
    return true;
}
