#include "lines.h"

#include <errno.h>
#include <stdint.h>
#include <unistd.h>

#include "descriptor.h"
#include "message.h"
#include "scratch.h"

#define UTF8_MARK "\xef\xbb\xbf"
#define LINE_ENDS "\r\n"
/* Far above any list, and below a genome given by mistake. */
#define LARGEST_LIST ((size_t)1 << 30)

/* Leaves room for a terminator. */
static int read_whole(int descriptor, char **text, size_t *size) {
    for (size_t capacity = 0, got = 1; got; *size += got) {
        if (capacity - *size < 2) {
            if (capacity >= LARGEST_LIST) return EFBIG;
            capacity = capacity ? capacity * 2 : 4096;
            char *larger = scratch_allocate(capacity, 1);
            if (!larger) return ENOMEM;
            if (*size) memcpy(larger, *text, *size);
            scratch_free(*text);
            *text = larger;
        }
        int code = read_some(descriptor, *text + *size, capacity - *size - 1, &got);
        if (code) return code;
    }
    return 0;
}

static char *put_utf8(char *to, uint32_t code) {
    unsigned following = (unsigned)(code >= 0x80) + (code >= 0x800) + (code >= 0x10000);
    *to++ = (char)(following ? 0xFF80U >> following | code >> 6 * following : code);
    while (following--) *to++ = (char)(0x80 | (code >> 6 * following & 0x3F));
    return to;
}

/* Does nothing to text that is not UTF-16. */
static int from_utf16(char **text, size_t *size) {
    const uint8_t *bytes = (const uint8_t *)*text;
    if (*size < 2 || *size % 2) return 0;
    bool little = (bytes[0] == 0xFF && bytes[1] == 0xFE) || (bytes[0] && !bytes[1]);
    bool big = (bytes[0] == 0xFE && bytes[1] == 0xFF) || (!bytes[0] && bytes[1]);
    if (!little && !big) return 0;

    char *narrow = scratch_allocate(*size / 2 * 3 + 1, 1), *to = narrow;
    if (!narrow) return ENOMEM;
    uint32_t high = 0;
    for (size_t i = 0; i < *size; i += 2) {
        uint32_t unit = bytes[i + big] | (uint32_t)bytes[i + little] << 8, half = unit & 0xFC00;
        if (half != 0xD800) to = put_utf8(to, half == 0xDC00 && high ? high + (unit & 0x3FF) : unit);
        high = half == 0xD800 ? 0x10000 + ((unit & 0x3FF) << 10) : 0;
    }
    scratch_free(*text);
    *text = narrow;
    *size = (size_t)(to - narrow);
    return 0;
}

static bool split(lines *list) {
    size_t most = 1;
    for (const char *at = list->text; *at; at++) most += *at == '\n' || *at == '\r';
    list->at = scratch_allocate(most, sizeof *list->at);
    if (!list->at) {
        say_error("out of memory");
        return false;
    }
    char *rest = NULL;
    for (char *line = strtok_r(list->text, LINE_ENDS, &rest); line; line = strtok_r(NULL, LINE_ENDS, &rest)) {
        /* On any line, since lists get joined. */
        if (strncmp(line, UTF8_MARK, sizeof UTF8_MARK - 1) == 0) line += sizeof UTF8_MARK - 1;
        if (line[strspn(line, " \t")]) list->at[list->count++] = line;
    }
    return true;
}

bool lines_read(lines *list, const char *path) {
    *list = (lines){0};
    int descriptor = open_input(path);
    if (descriptor < 0) return false;
    size_t size = 0;
    int code = read_whole(descriptor, &list->text, &size);
    close(descriptor);
    if (!code) code = from_utf16(&list->text, &size);
    if (code) {
        say_error("%s: cannot read it: %s", input_label(path), strerror(code));
        return false;
    }
    list->text[size] = '\0';
    if (strlen(list->text) < size || list->text[0] == '>') {
        say_error("%s: this looks like %s, not a list; give plain text with one entry a line", input_label(path),
                  list->text[0] == '>' ? "FASTA" : "binary data");
        return false;
    }
    return split(list);
}

void lines_free(lines *list) {
    scratch_free(list->at);
    scratch_free(list->text);
}
