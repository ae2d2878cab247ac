/* A run of BGZF blocks, taken as one member. Their sizes are known beforehand, so many are inflated at once, each
 * straight to its place. */
#include <libdeflate.h>

#include "fastx/bgzf.h"
#include "fastx/magic.h"
#include "fastx/unwrap.h"

/* About a hundred blocks of DNA: enough to share out among many threads. */
#define WINDOW ((size_t)2 << 20)
#define MAX_BATCH 256

typedef struct {
    hc_bytes packed;
    uint8_t *to;
    size_t size;
    hc_step result;
} block;

typedef struct {
    hc_workers *workers;
    bool at_marker;    /* the last block was empty, as the one that ends a file is */
    hc_reader spilled; /* what is left in `spill` of a block that did not fit the caller's room */
    block batch[MAX_BATCH];
    uint8_t spill[HC_BGZF_BLOCK_MAX];
} bgzf_state;

static bool starts(hc_bytes start) {
    return start.size >= HC_BGZF_HEADER_SIZE && HC_HAS_AT(start, 0, HC_BGZF_MAGIC) &&
           HC_HAS_AT(start, HC_BGZF_FIELD_OFFSET, HC_BGZF_FIELD);
}

static bool begin(void *state, hc_workers *workers) {
    bgzf_state *self = state;
    self->workers = workers;
    self->at_marker = false;
    return true;
}

static void inflate_block(void *context, size_t index) {
    block *self = (block *)context + index;
    struct libdeflate_decompressor *decompressor = libdeflate_alloc_decompressor();
    self->result = HC_STEP_MEMORY;
    if (!decompressor) return;
    size_t taken = 0;
    enum libdeflate_result result = libdeflate_gzip_decompress_ex(decompressor, self->packed.data, self->packed.size,
                                                                  self->to, self->size, &taken, NULL);
    self->result = result == LIBDEFLATE_SUCCESS && taken == self->packed.size ? HC_STEP_MORE : HC_STEP_CORRUPT;
    libdeflate_free_decompressor(decompressor);
}

/* Takes the whole blocks that `input` starts with, as far as they fit. False if their sizes make no sense. */
static bool plan_batch(bgzf_state *self, hc_reader *input, hc_room *room, size_t *count) {
    while (*count < MAX_BATCH && !self->spilled.left && room->left && starts((hc_bytes){input->at, input->left})) {
        size_t packed_size = (hc_load32(input->at + HC_BGZF_HEADER_SIZE - 4) >> 16) + 1;
        if (packed_size < HC_BGZF_HEADER_SIZE + HC_BGZF_TRAILER_SIZE) return false;
        if (packed_size > input->left) break;
        size_t size = hc_load32(input->at + packed_size - 4);
        if (size > HC_BGZF_BLOCK_MAX) return false;

        bool fits = size <= room->left;
        self->batch[(*count)++] = (block){hc_read_bytes(input, packed_size), fits ? room->at : self->spill, size, 0};
        if (fits) {
            hc_room_advance(room, size);
        } else {
            self->spilled = hc_reader_of((hc_bytes){self->spill, size});
        }
        self->at_marker = size == 0;
    }
    return true;
}

static hc_step step(void *state, hc_reader *input, hc_room *room) {
    bgzf_state *self = state;
    if (!self->spilled.left && !starts((hc_bytes){input->at, input->left})) {
        if (self->at_marker) return HC_STEP_END;
        return input->left < HC_BGZF_HEADER_SIZE ? HC_STEP_MORE : HC_STEP_CORRUPT;
    }

    size_t count = 0;
    if (!plan_batch(self, input, room, &count)) return HC_STEP_CORRUPT;
    hc_workers_for(self->workers, count, inflate_block, self->batch);
    for (size_t i = 0; i < count; i++)
        if (self->batch[i].result != HC_STEP_MORE) return self->batch[i].result;

    hc_bytes part = hc_read_bytes(&self->spilled, hc_min(self->spilled.left, room->left));
    if (part.size) memcpy(room->at, part.data, part.size);
    hc_room_advance(room, part.size);
    return HC_STEP_MORE;
}

const hc_wrapper hc_wrapper_bgzf = {.name = "BGZF (gzip)",
                                    .kind = HC_COMPRESSION_GZIP,
                                    .window = WINDOW,
                                    .state_size = sizeof(bgzf_state),
                                    .starts = starts,
                                    .begin = begin,
                                    .step = step};
