/* A zstd frame, or a skippable one. */
#include <zstd.h>
#include <zstd_errors.h>

#include "fastx/unwrap.h"

/* What `zstd --long=31` writes. Memory is taken only for the window that a frame declares. */
#define LARGEST_WINDOW_LOG 31

typedef struct {
    ZSTD_DCtx *context;
} zstd_state;

static bool starts(hc_bytes start) {
    uint32_t magic = start.size >= sizeof magic ? hc_load32(start.data) : 0;
    return magic == ZSTD_MAGICNUMBER || (magic & ZSTD_MAGIC_SKIPPABLE_MASK) == ZSTD_MAGIC_SKIPPABLE_START;
}

static bool begin(void *state, hc_workers *workers) {
    (void)workers;
    zstd_state *self = state;
    if (self->context) return true;
    self->context = ZSTD_createDCtx();
    return self->context &&
           !ZSTD_isError(ZSTD_DCtx_setParameter(self->context, ZSTD_d_windowLogMax, LARGEST_WINDOW_LOG));
}

static hc_step step(void *state, hc_reader *input, hc_room *room) {
    const zstd_state *self = state;
    ZSTD_inBuffer in = {input->at, input->left, 0};
    ZSTD_outBuffer out = {room->at, room->left, 0};
    size_t result = ZSTD_decompressStream(self->context, &out, &in);
    switch (ZSTD_getErrorCode(result)) {
    case ZSTD_error_no_error: break;
    case ZSTD_error_checksum_wrong: return HC_STEP_CHECKSUM;
    case ZSTD_error_dictionary_wrong: return HC_STEP_UNSUPPORTED;
    case ZSTD_error_memory_allocation: return HC_STEP_MEMORY;
    default: return HC_STEP_CORRUPT;
    }
    hc_step_advance(input, input->at + in.pos, room, room->at + out.pos);
    return result == 0 ? HC_STEP_END : HC_STEP_MORE;
}

static void release(void *state) { ZSTD_freeDCtx(((zstd_state *)state)->context); }

const hc_wrapper hc_wrapper_zstd = {.name = "zstd",
                                    .kind = HC_COMPRESSION_ZSTD,
                                    .window = HC_SERIAL_WINDOW,
                                    .state_size = sizeof(zstd_state),
                                    .starts = starts,
                                    .begin = begin,
                                    .step = step,
                                    .release = release};
