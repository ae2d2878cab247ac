#include "text.h"

#include <string.h>

#define ESCAPE_COLUMNS 4

/* The bytes of the UTF-8 character at `at`, or 0 if there is none. */
static size_t character_size(const uint8_t *at) {
    if (at[0] < 0x80) return 1;
    if (at[0] < 0xC2 || at[0] > 0xF4) return 0;
    /* The second byte rules out overlong forms, surrogates, and what lies past U+10FFFF. */
    int lowest = at[0] == 0xE0 ? 0xA0 : at[0] == 0xF0 ? 0x90 : 0x80;
    int highest = at[0] == 0xED ? 0x9F : at[0] == 0xF4 ? 0x8F : 0xBF;
    if (at[1] < lowest || at[1] > highest) return 0;
    size_t size = at[0] < 0xE0 ? 2 : at[0] < 0xF0 ? 3 : 4;
    for (size_t i = 2; i < size; i++)
        if ((at[i] & 0xC0) != 0x80) return 0;
    return size;
}

bool is_utf8(const char *text) {
    for (size_t size; *text; text += size)
        if (!(size = character_size((const uint8_t *)text))) return false;
    return true;
}

/* Terminals act on U+0080 to U+009F too. */
static bool is_control(const uint8_t *at) { return at[0] < ' ' || at[0] == 0x7F || (at[0] == 0xC2 && at[1] < 0xA0); }

bool is_printable(const char *text) {
    while (*text >= ' ' && *text <= '~') text++;
    return !*text;
}

size_t print_escaped(FILE *stream, const char *text, size_t limit) {
    size_t columns = 0;
    for (const uint8_t *at = (const uint8_t *)text; *at;) {
        size_t size = is_control(at) ? 0 : character_size(at), width = size ? 1 : ESCAPE_COLUMNS;
        if (width > limit - columns) break;
        if (stream && size) fwrite(at, 1, size, stream);
        if (stream && !size) fprintf(stream, "\\x%02x", *at);
        at += size ? size : 1;
        columns += width;
    }
    return columns;
}

void print_json_string(FILE *stream, const char *text) {
    if (!text) {
        fputs("null", stream);
        return;
    }
    fputc('"', stream);
    for (const uint8_t *at = (const uint8_t *)text; *at;) {
        size_t size = character_size(at);
        if (size == 0) {
            fputs("\\ufffd", stream);
        } else if (is_control(at)) {
            fprintf(stream, "\\u%04x", at[size - 1]);
        } else {
            if (*at == '"' || *at == '\\') fputc('\\', stream);
            fwrite(at, 1, size, stream);
        }
        at += size ? size : 1;
    }
    fputc('"', stream);
}

static short_text three_figures(double value, const char *unit) {
    short_text result;
    (void)snprintf(result.text, sizeof result.text, "%.*f%s", value < 9.995 ? 2 : value < 99.95 ? 1 : 0, value, unit);
    return result;
}

short_text size_text(uint64_t bytes) {
    static const char *const UNITS[] = {" kB", " MB", " GB", " TB", " PB", " EB"};
    if (bytes < 1000) {
        short_text result;
        (void)snprintf(result.text, sizeof result.text, "%u B", (unsigned)bytes);
        return result;
    }
    double value = (double)bytes / 1000;
    size_t unit = 0;
    for (; value >= 999.5; unit++) value /= 1000;
    return three_figures(value, UNITS[unit]);
}

short_text ratio_text(uint64_t size, uint64_t stored_size) {
    return three_figures(stored_size ? (double)size / (double)stored_size : 0, "x");
}

bool ends_with(const char *text, const char *suffix) {
    size_t size = strlen(text), suffix_size = strlen(suffix);
    return size >= suffix_size && strcmp(text + size - suffix_size, suffix) == 0;
}

const char *join_choices(char text[CHOICES_SIZE], const char *const *choices) {
    text[0] = '\0';
    for (size_t i = 0; choices[i]; i++) {
        size_t used = strlen(text);
        (void)snprintf(text + used, CHOICES_SIZE - used, "%s%s", !i ? "" : choices[i + 1] ? ", " : " or ", choices[i]);
    }
    return text;
}
