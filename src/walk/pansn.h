/* The samples of a file whose records are named SAMPLE#HAPLOTYPE#CONTIG. Those of one need not lie together, so the
 * file is first read through. Unless they do and it can be opened again, or it is plain, it is copied to TMPDIR. */
#ifndef WALK_PANSN_H
#define WALK_PANSN_H

#include "fastx/input.h"

typedef struct hc_pansn hc_pansn;

/* It lasts until the next. */
typedef struct {
    const char *name; /* NULL at the end */
    uint64_t size;
    hc_tap *content;
} hc_pansn_sample;

/* Reads `stream`, which is of `input`, to its end. The input must outlast the result. */
HC_MUST_CHECK hc_status hc_pansn_open(hc_pansn **pansn, const hc_input *input, hc_stream *stream, hc_workers *workers,
                                      hc_error *error);

/* In the order of their first records. */
void hc_pansn_next(hc_pansn *pansn, hc_pansn_sample *sample);

/* NULL is allowed. */
void hc_pansn_close(hc_pansn *pansn);

#endif
