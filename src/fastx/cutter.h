/* Cuts an input into blocks that can be split side by side, and on request into one file a record. Where the cuts
 * fall depends on the bytes alone, not on how they arrive. */
#ifndef FASTX_CUTTER_H
#define FASTX_CUTTER_H

#include "fastx/input.h"
#include "fastx/streams.h"

/* Set the members up to the blank line and zero the rest. */
typedef struct {
    hc_stream *stream;
    size_t block_size;       /* even, and at most HC_MAX_BLOCK_SIZE / 2 */
    size_t reads_block_size; /* takes its place for FASTQ, and is no smaller */
    bool by_record;
    bool any_content; /* do not refuse other kinds of file */

    hc_buffer held; /* read, and not yet given out from `held_from` on */
    size_t held_from;
    hc_buffer probe;
    hc_block_start next;
    bool started;
    bool drained;
    bool record_begun;
} hc_cutter;

typedef struct {
    hc_block_start start;
    bool last; /* of the input, or of its record */
} hc_cut;

/* Replaces `text` with the next block, which is empty only if it is the last. An input that is some other kind of
 * file is refused at its first block. */
HC_MUST_CHECK hc_status hc_cutter_next(hc_cutter *cutter, hc_buffer *text, hc_cut *cut, hc_error *error);

/* Whether all of the input has been given out. */
HC_INLINE bool hc_cutter_finished(const hc_cutter *cutter) {
    return cutter->drained && cutter->held_from == cutter->held.size;
}

/* Leaves the stream open. */
void hc_cutter_free(hc_cutter *cutter);

#endif
