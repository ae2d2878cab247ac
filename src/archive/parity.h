/* Reed-Solomon parity for a file's chunks, as docs/format-archive.md has it. The chunks come in spans, and each span is
 * followed by frames with its parity. Units are dealt out to stripes in turn, so neighbours lie in different ones. */
#ifndef ARCHIVE_PARITY_H
#define ARCHIVE_PARITY_H

#include "archive/layout.h"
#include "base/workers.h"

#define HC_FRAME_SIZE ((size_t)1024)
#define HC_FRAME_HEAD ((size_t)24)
#define HC_FRAME_CONTENT (HC_FRAME_SIZE - HC_FRAME_HEAD - sizeof(uint32_t))
#define HC_MOST_CHECKS 32
#define HC_LARGEST_UNIT 4096
/* What isa-l makes of each factor. */
#define HC_FACTOR_TABLE_SIZE 32
/* A span has no more parity than about this, and its frames with the hints take no more than the next. */
#define HC_MOST_PARITY ((uint64_t)64 << 20)
#define HC_MOST_FRAMES_SIZE (HC_MOST_PARITY + HC_MOST_PARITY / 8)

typedef struct {
    unsigned percent; /* 0 if there is no parity */
    uint64_t span;    /* the bytes of the chunks of each but the last */

    /* These follow. */
    unsigned checks; /* units of parity in a stripe */
    size_t unit;
    uint64_t stripes;
} hc_parity;

/* `span` is rounded to what can be stored. */
hc_parity hc_parity_plan(unsigned percent, uint64_t span);
uint64_t hc_parity_longest_span(unsigned percent);

/* Of a unit of data, by its row, in a unit of parity. */
uint8_t hc_parity_factor(const hc_parity *plan, unsigned check, uint64_t row);
/* The units of parity go on round the stripes from where the span's `units` of data have stopped. */
HC_INLINE uint64_t hc_parity_place(const hc_parity *plan, uint64_t units, unsigned check, uint64_t stripe) {
    return check * plan->stripes + (stripe + plan->stripes - units % plan->stripes) % plan->stripes;
}
/* It tells which units of a damaged chunk are still sound. */
uint16_t hc_parity_hint(const uint8_t *unit, size_t size);

/* The frames after a span of `size` bytes. */
uint64_t hc_parity_frames(const hc_parity *plan, uint64_t size);
/* Where a byte of the chunks lies in the file. */
HC_INLINE uint64_t hc_parity_offset(const hc_parity *plan, uint64_t at) {
    return plan->percent ? at + at / plan->span * hc_parity_frames(plan, plan->span) * HC_FRAME_SIZE : at;
}
/* Where the frames start that follow the span which ends at byte `end` of the chunks. */
HC_INLINE uint64_t hc_parity_frames_start(const hc_parity *plan, uint64_t end) {
    return hc_parity_offset(plan, end - 1) + 1;
}
/* Of a file with `size` bytes of chunks. */
uint64_t hc_parity_file_size(const hc_parity *plan, uint64_t size);

/* What is mended wherever it lies: a stretch of so many bytes, or else so many places of up to 4 KiB. */
uint64_t hc_parity_burst(const hc_parity *plan);
uint64_t hc_parity_places(const hc_parity *plan);

typedef struct {
    uint64_t end; /* of its span, among the chunks */
    uint64_t index;
    bool last; /* its span ends the file */
} hc_frame_name;

/* Writes the head and the checksum around the content. */
void hc_frame_seal(const hc_parity *plan, hc_frame_name name, uint8_t frame[HC_FRAME_SIZE]);
bool hc_frame_is(const hc_parity *plan, hc_frame_name name, const uint8_t frame[HC_FRAME_SIZE]);

/* Looks for a frame of the last span, back from the end of a file. *size gets the bytes of all chunks. */
bool hc_parity_find(int fd, uint64_t file_size, hc_parity *plan, uint64_t *size);

typedef struct hc_parity_writer hc_parity_writer;

/* With `span` 0 it holds the first chunks back, to fit the plan to them. `workers` may be NULL. NULL if memory runs
 * out. */
hc_parity_writer *hc_parity_writer_create(unsigned percent, uint64_t span, hc_workers *workers, hc_output output);
/* It takes chunks. */
hc_output hc_parity_writer_input(hc_parity_writer *writer);
/* Returns 0 or an errno value. */
HC_MUST_CHECK int hc_parity_writer_finish(hc_parity_writer *writer);
/* NULL is allowed. */
void hc_parity_writer_free(hc_parity_writer *writer);

#endif
