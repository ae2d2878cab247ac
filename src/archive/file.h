/* An open .hec file of either format. */
#ifndef ARCHIVE_FILE_H
#define ARCHIVE_FILE_H

#include "archive/copies.h"

typedef struct {
    char *path;
    int fd;
    uint64_t size;
    unsigned version;
    hc_parity plan;
    uint64_t chunks_size; /* without the parity */
} hc_archive_file;

/* Refuses a version or a feature that this release does not know. Close the file after a failure too. */
HC_MUST_CHECK hc_status hc_archive_file_open(hc_archive_file *file, const char *path, hc_error *error);
/* For one that has failed to open, or whose root cannot be read: if it has parity, its header may be what is damaged.
 */
bool hc_archive_file_find_parity(hc_archive_file *file);
/* The header of one with parity, once it has been read through that. */
HC_MUST_CHECK hc_status hc_archive_file_judge(hc_archive_file *file, const uint8_t header[HC_ARCHIVE_HEADER_SIZE],
                                              hc_error *error);
void hc_archive_file_close(hc_archive_file *file);

/* The file alone, as the one copy of itself. */
hc_copies hc_archive_file_copies(const hc_archive_file *file);

/* `why` follows "FILE is". */
#define hc_fail_archive(file, why, error)                                                                              \
    hc_fail((error), HC_ERR_DAMAGED,                                                                                   \
            "%s is %s; copy it again, or try repair --file, with --from COPY if you have one", (file)->path, (why))

#define hc_fail_unknown_feature(file, what, error)                                                                     \
    hc_fail((error), HC_ERR_UNSUPPORTED, "%s has %s, which this release cannot read; upgrade hecate-store",            \
            (file)->path, (what))

#endif
