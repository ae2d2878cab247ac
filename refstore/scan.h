/* Every row in a table's file that meets its checksum, whatever has become of the tree. Pages that are no longer in use
 * hold earlier versions of rows, and nothing tells those from the last. */
#ifndef REFSTORE_SCAN_H
#define REFSTORE_SCAN_H

#include "refstore/rows.h"

typedef struct {
    uint64_t id;     /* first, for hc_lower_bound(); for a name, the one that it leads to */
    uint64_t end;    /* of a piece */
    uint64_t offset; /* of the value in the file; a name stands just before it */
    uint16_t size;   /* without the checksum */
    uint16_t name_size;
    uint8_t kind;
} hc_scanned;

/* Zeroed but for the descriptor, it is ready. */
typedef struct {
    int fd;
    HC_ARRAY(hc_scanned) rows; /* by id, kind, end and offset */
    uint64_t next_id;          /* the highest that a header has, or 0 */
    uint64_t version;          /* likewise */
    hc_u64s orphans;           /* offsets of large values that no row leads to */
    size_t next_orphan;
    uint64_t tries;
} hc_scan;

/* Returns 0 or an errno value. What cannot be read is passed over. */
HC_MUST_CHECK int hc_scan_file(hc_scan *scan);

/* The first row from this id, kind and end on. */
const hc_scanned *hc_scan_find(const hc_scan *scan, uint64_t id, uint8_t kind, uint64_t end);

/* Looks among the orphans for the value of a key. `value` has room for HC_LONGEST_ROW bytes. */
bool hc_scan_adopt(hc_scan *scan, hc_bytes key, size_t size, uint8_t *value);

void hc_scan_free(hc_scan *scan);

#endif
