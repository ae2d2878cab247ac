/* An xz stream. */
#include <lzma.h>

#include "fastx/magic.h"
#include "fastx/unwrap.h"

static bool starts(hc_bytes start) { return HC_HAS_AT(start, 0, "\3757zXZ\0"); }

static bool begin(void *state, hc_workers *workers) {
    (void)workers;
    return lzma_stream_decoder(state, UINT64_MAX, LZMA_TELL_UNSUPPORTED_CHECK) == LZMA_OK;
}

static hc_step step(void *state, hc_reader *input, hc_room *room) {
    lzma_stream *stream = state;
    stream->next_in = input->at;
    stream->avail_in = input->left;
    stream->next_out = room->at;
    stream->avail_out = room->left;
    lzma_ret result = lzma_code(stream, LZMA_RUN);
    hc_step_advance(input, stream->next_in, room, stream->next_out);
    switch (result) {
    case LZMA_OK:
    case LZMA_BUF_ERROR: return HC_STEP_MORE;
    case LZMA_STREAM_END: return HC_STEP_END;
    case LZMA_MEM_ERROR: return HC_STEP_MEMORY;
    case LZMA_OPTIONS_ERROR:
    case LZMA_UNSUPPORTED_CHECK: return HC_STEP_UNSUPPORTED;
    default: return HC_STEP_CORRUPT;
    }
}

static void release(void *state) { lzma_end(state); }

const hc_wrapper hc_wrapper_xz = {.name = "xz",
                                  .kind = HC_COMPRESSION_XZ,
                                  .window = HC_SERIAL_WINDOW,
                                  .padded = true,
                                  .state_size = sizeof(lzma_stream),
                                  .starts = starts,
                                  .begin = begin,
                                  .step = step,
                                  .release = release};
