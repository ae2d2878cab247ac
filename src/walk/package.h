/* The entries of a tar or zip archive, front to back, so that a pipe will do and a cut loses only what lies behind it.
 */
#ifndef WALK_PACKAGE_H
#define WALK_PACKAGE_H

#include "fastx/input.h"
#include "fastx/sniff.h"

typedef struct hc_package_reader hc_package_reader;

/* It lasts until the next. */
typedef struct {
    enum { HC_ENTRY_END, HC_ENTRY_FILE, HC_ENTRY_FOLDER, HC_ENTRY_HARD_LINK, HC_ENTRY_LINK, HC_ENTRY_OTHER } kind;
    const char *path;
    const char *target; /* of a hard link */
    uint64_t size;      /* as the archive claims; 0 if it does not */
    hc_tap *content;    /* it fails if the entry is cut or damaged */
} hc_package_entry;

/* The stream must outlast it. */
HC_MUST_CHECK hc_status hc_package_open(hc_package_reader **reader, hc_stream *stream, hc_package kind,
                                        hc_error *error);

/* Goes on past damage where it can. Fails only if memory runs out. */
HC_MUST_CHECK hc_status hc_package_next(hc_package_reader *reader, hc_package_entry *entry, hc_error *error);

/* After the last entry: reads the rest of the stream, and fails if anything was amiss with the archive as a whole. */
HC_MUST_CHECK hc_status hc_package_finish(hc_package_reader *reader, hc_error *error);

/* NULL is allowed. */
void hc_package_close(hc_package_reader *reader);

#endif
