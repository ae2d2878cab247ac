/* A gzip member, through isa-l. */
#include <isa-l/igzip_lib.h>

#include "fastx/magic.h"
#include "fastx/unwrap.h"

typedef struct {
    struct inflate_state inflate;
    /* Read apart from the rest: isal_inflate() forgets a header's flags if it arrives in two pieces. */
    struct isal_gzip_header header;
    bool past_header;
} gzip_state;

static bool starts(hc_bytes start) { return HC_HAS_AT(start, 0, "\x1f\x8b"); }

static bool begin(void *state, hc_workers *workers) {
    (void)workers;
    gzip_state *self = state;
    isal_inflate_init(&self->inflate);
    self->inflate.crc_flag = ISAL_GZIP_NO_HDR_VER;
    self->header = (struct isal_gzip_header){0};
    self->past_header = false;
    return true;
}

static hc_step step(void *state, hc_reader *input, hc_room *room) {
    gzip_state *self = state;
    struct inflate_state *inflate = &self->inflate;
    inflate->next_in = (uint8_t *)input->at;
    inflate->avail_in = (uint32_t)input->left;
    inflate->next_out = room->at;
    inflate->avail_out = (uint32_t)room->left;

    int result = self->past_header ? ISAL_DECOMP_OK : isal_read_gzip_header(inflate, &self->header);
    if (result == ISAL_DECOMP_OK) {
        self->past_header = true;
        result = isal_inflate(inflate);
    }
    if (result == ISAL_INCORRECT_CHECKSUM) return HC_STEP_CHECKSUM;
    if (result != ISAL_DECOMP_OK && result != ISAL_END_INPUT) return HC_STEP_CORRUPT;
    hc_step_advance(input, inflate->next_in, room, inflate->next_out);
    return inflate->block_state == ISAL_BLOCK_FINISH ? HC_STEP_END : HC_STEP_MORE;
}

const hc_wrapper hc_wrapper_gzip = {.name = "gzip",
                                    .kind = HC_COMPRESSION_GZIP,
                                    .window = HC_SERIAL_WINDOW,
                                    .state_size = sizeof(gzip_state),
                                    .starts = starts,
                                    .begin = begin,
                                    .step = step};
