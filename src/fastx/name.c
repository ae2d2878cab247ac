#include "fastx/name.h"

#include <strings.h>

static const char *const COMPRESSION_SUFFIXES[] = {".gz",   ".gzip", ".bgz", ".bgzf",  ".zst",
                                                   ".zstd", ".xz",   ".bz2", ".bzip2", NULL};
static const char *const SEQUENCE_SUFFIXES[] = {".fa",  ".fasta", ".fna", ".fas", ".fsa",   ".ffn",
                                                ".faa", ".frn",   ".mfa", ".fq",  ".fastq", NULL};

static bool strip_one(hc_bytes *name, const char *const *suffixes) {
    for (; *suffixes; suffixes++) {
        size_t size = strlen(*suffixes);
        if (name->size > size && strncasecmp((const char *)name->data + name->size - size, *suffixes, size) == 0) {
            name->size -= size;
            return true;
        }
    }
    return false;
}

hc_bytes hc_name_from_path(const char *path) {
    size_t end = strlen(path);
    while (end > 1 && path[end - 1] == '/') end--;
    size_t start = end;
    while (start > 0 && path[start - 1] != '/') start--;

    hc_bytes name = {(const uint8_t *)path + start, end - start};
    while (strip_one(&name, COMPRESSION_SUFFIXES)) continue;
    (void)strip_one(&name, SEQUENCE_SUFFIXES);
    return name;
}

hc_status hc_name_check(hc_bytes name, hc_error *error) {
    if (name.size == 0) return hc_fail(error, HC_ERR_ARGUMENT, "a name cannot be empty; choose another");
    if (name.size > HC_NAME_MAX)
        return hc_fail(error, HC_ERR_ARGUMENT, "a name can have %d bytes, and this has %zu; choose a shorter one",
                       HC_NAME_MAX, name.size);
    for (size_t i = 0; i < name.size; i++)
        if (name.data[i] < ' ' || name.data[i] == 0x7F)
            return hc_fail(error, HC_ERR_ARGUMENT, "a name cannot hold the control character 0x%02X; choose another",
                           name.data[i]);
    return HC_OK;
}
