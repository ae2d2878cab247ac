/* An open .hec file of either format. */
#ifndef ARCHIVE_FILE_H
#define ARCHIVE_FILE_H

#include "base/buffer.h"

typedef struct {
    char *path;
    int fd;
    uint64_t size;
    unsigned version;
} hc_archive_file;

/* Refuses a version or a feature that this release does not know. Close the file after a failure too. */
HC_MUST_CHECK hc_status hc_archive_file_open(hc_archive_file *file, const char *path, hc_error *error);
void hc_archive_file_close(hc_archive_file *file);

/* `why` follows "FILE is". */
#define hc_fail_archive(file, why, error)                                                                              \
    hc_fail((error), HC_ERR_DAMAGED, "%s is %s; copy it again, or restore it from a backup", (file)->path, (why))

#define hc_fail_unknown_feature(file, what, error)                                                                     \
    hc_fail((error), HC_ERR_UNSUPPORTED, "%s has %s, which this release cannot read; upgrade hecate-store",            \
            (file)->path, (what))

#endif
