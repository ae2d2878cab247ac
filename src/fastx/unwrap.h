/* Decompression. A compressed file is a run of members. Each format decodes one member; what they all need (finding
 * the next member, padding, a cut, garbage at the end) is done once, in unwrap.c. */
#ifndef FASTX_UNWRAP_H
#define FASTX_UNWRAP_H

#include "base/reader.h"
#include "base/workers.h"
#include "fastx/layer.h"

/* Enough to tell any format by. */
#define HC_MAGIC_SIZE 18
/* A step sees at least this much input, or all that is left. A BGZF block and the next one's header fit. */
#define HC_STEP_MINIMUM (((size_t)1 << 16) + HC_MAGIC_SIZE)
/* The window of a format that is decoded on one thread: it stays in the cache, and a refill moves little. */
#define HC_SERIAL_WINDOW ((size_t)1 << 19)

typedef enum {
    HC_STEP_MORE = 0, /* call again; if it took and gave nothing, the input is cut short */
    HC_STEP_END,      /* the member is complete and checked, and all of it has been given out */
    HC_STEP_CORRUPT,
    HC_STEP_CHECKSUM,
    HC_STEP_UNSUPPORTED,
    HC_STEP_MEMORY
} hc_step;

typedef struct {
    const char *name;
    hc_compression kind;
    size_t window;     /* input read at a time; below 4 GB */
    bool padded;       /* zeros may stand between members, and not just after the last */
    size_t state_size; /* the state starts out zeroed, and is kept from one member to the next */
    bool (*starts)(hc_bytes start);
    /* Readies the state for a member. False if memory runs out. */
    bool (*begin)(void *state, hc_workers *workers);
    /* Takes from `input` and gives to `room`, which is neither empty nor as large as 4 GB. */
    hc_step (*step)(void *state, hc_reader *input, hc_room *room);
    /* Frees what the state holds. May be NULL. */
    void (*release)(void *state);
} hc_wrapper;

extern const hc_wrapper hc_wrapper_bgzf, hc_wrapper_gzip, hc_wrapper_zstd, hc_wrapper_xz, hc_wrapper_bzip2;

/* Moves a step's input and room on to where a library left its own pointers. */
HC_INLINE void hc_step_advance(hc_reader *input, const void *next_in, hc_room *room, const void *next_out) {
    (void)hc_read_bytes(input, (size_t)((const uint8_t *)next_in - input->at));
    hc_room_advance(room, (size_t)((const uint8_t *)next_out - room->at));
}

/* The format that `start` is the beginning of, or NULL. */
const hc_wrapper *hc_wrapper_of(hc_bytes start);

/* Puts a decompressor on top of *layer, which starts with `wrapper`. After a failure *layer is as it was. */
HC_MUST_CHECK hc_status hc_unwrap(hc_layer **layer, const hc_wrapper *wrapper, hc_workers *workers, hc_error *error);

#endif
