/* A file's .fai index, made from its passages. It has the lines that `samtools faidx` writes, and fails where that
 * does.
 */
#ifndef FASTX_FAIDX_H
#define FASTX_FAIDX_H

#include "base/names.h"
#include "fastx/passages.h"

/* Zeroed, it is at the start of a file. */
typedef struct {
    hc_buffer out; /* the lines so far, which the caller may take away */

    /* The rest is private. */
    enum { HC_BETWEEN_RECORDS, HC_IN_SEQUENCE, HC_AFTER_SEQUENCE, HC_IN_SCORES } state;
    uint8_t mark;      /* that the file's headers start with */
    const char *fault; /* why it has no index */
    uint64_t offset;
    uint64_t lines;
    struct {
        uint64_t size; /* without its line feed */
        uint64_t letters;
        uint8_t first;
        bool is_header;
        bool in_name;
    } line;
    struct {
        uint64_t length, offset, line_letters, line_size, scores_offset, scores;
        bool whole;
    } record;
    bool after_whole; /* the record before was */
    hc_buffer name;
    hc_names names;
} hc_faidx;

/* Both fail with HC_ERR_INPUT if the file can have no index. */
HC_MUST_CHECK hc_status hc_faidx_add(hc_faidx *index, const hc_streams *block, uint64_t residues, hc_error *error);
HC_MUST_CHECK hc_status hc_faidx_finish(hc_faidx *index, hc_error *error);

void hc_faidx_free(hc_faidx *index);

#endif
