#include "fastx/name.h"

#include <strings.h>

static const char *const COMPRESSION_SUFFIXES[] = {".gz",   ".gzip", ".bgz", ".bgzf",  ".zst",
                                                   ".zstd", ".xz",   ".bz2", ".bzip2", NULL};
static const char *const SEQUENCE_SUFFIXES[] = {".fa",  ".fasta", ".fna", ".fas", ".fsa",   ".ffn",
                                                ".faa", ".frn",   ".mfa", ".fq",  ".fastq", NULL};
static const char *const ARCHIVE_SUFFIXES[] = {".tar", ".tgz", ".txz", ".tbz", ".tbz2", ".tzst", ".zip", NULL};
static const char *const UNREAD_SUFFIXES[] = {".lz4", ".lzma", ".lz", ".lzo", ".br", ".z",
                                              ".bz3", ".sz",   ".7z", ".rar", NULL};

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

hc_bytes hc_last_part(const char *path) {
    size_t end = strlen(path);
    while (end > 1 && path[end - 1] == '/') end--;
    size_t start = end;
    while (start > 0 && path[start - 1] != '/') start--;
    return (hc_bytes){(const uint8_t *)path + start, end - start};
}

static hc_bytes less_suffixes(const char *path, const char *const *suffixes) {
    hc_bytes name = hc_last_part(path);
    while (strip_one(&name, COMPRESSION_SUFFIXES)) continue;
    (void)strip_one(&name, suffixes);
    return name;
}

hc_bytes hc_name_from_path(const char *path) { return less_suffixes(path, SEQUENCE_SUFFIXES); }

hc_bytes hc_name_from_archive(const char *path) { return less_suffixes(path, ARCHIVE_SUFFIXES); }

hc_suffix hc_suffix_of(const char *path) {
    if (!path) return HC_SUFFIX_OTHER;
    hc_bytes name = less_suffixes(path, UNREAD_SUFFIXES);
    return strip_one(&name, SEQUENCE_SUFFIXES)  ? HC_SUFFIX_SEQUENCE
           : strip_one(&name, ARCHIVE_SUFFIXES) ? HC_SUFFIX_ARCHIVE
                                                : HC_SUFFIX_OTHER;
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
