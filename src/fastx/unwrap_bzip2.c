/* A bzip2 stream. */
#include <bzlib.h>

#include "fastx/magic.h"
#include "fastx/unwrap.h"

static bool starts(hc_bytes start) {
    return HC_HAS_AT(start, 0, "BZh") && start.size > 3 && start.data[3] >= '1' && start.data[3] <= '9';
}

static void release(void *state) {
    bz_stream *stream = state;
    if (stream->state) (void)BZ2_bzDecompressEnd(stream);
}

static bool begin(void *state, hc_workers *workers) {
    (void)workers;
    release(state); /* the library has no reset */
    *(bz_stream *)state = (bz_stream){0};
    return BZ2_bzDecompressInit(state, 0, 0) == BZ_OK;
}

static hc_step step(void *state, hc_reader *input, hc_room *room) {
    bz_stream *stream = state;
    stream->next_in = (char *)input->at;
    stream->avail_in = (unsigned)input->left;
    stream->next_out = (char *)room->at;
    stream->avail_out = (unsigned)room->left;
    int result = BZ2_bzDecompress(stream);
    hc_step_advance(input, stream->next_in, room, stream->next_out);
    switch (result) {
    case BZ_OK: return HC_STEP_MORE;
    case BZ_STREAM_END: return HC_STEP_END;
    case BZ_MEM_ERROR: return HC_STEP_MEMORY;
    default: return HC_STEP_CORRUPT;
    }
}

const hc_wrapper hc_wrapper_bzip2 = {.name = "bzip2",
                                     .kind = HC_COMPRESSION_BZIP2,
                                     .window = HC_SERIAL_WINDOW,
                                     .state_size = sizeof(bz_stream),
                                     .starts = starts,
                                     .begin = begin,
                                     .step = step,
                                     .release = release};
