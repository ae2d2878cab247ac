#include "stem.h"

#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>

/* File systems allow 255 bytes. This leaves room for a number and the suffix. */
#define LONGEST_STEM 224

void make_stem(char stem[NAME_MAX + 1], const char *name, size_t number) {
    size_t size = 0;
    const uint8_t *at = (const uint8_t *)name;
    for (; *at && size < LONGEST_STEM; at++) {
        bool escaped = *at == '/' || *at == '%' || *at < ' ' || *at == 0x7F || (size == 0 && *at == '.');
        stem[size] = (char)*at;
        size += escaped ? (size_t)snprintf(stem + size, 4, "%%%02X", *at) : 1;
    }
    stem[size] = '\0';
    if (!*at) return;
    for (; size && (*at & 0xC0) == 0x80; at--) size--; /* not inside a UTF-8 character */
    (void)snprintf(stem + size, NAME_MAX + 1 - size, "%%~%zu", number);
}
