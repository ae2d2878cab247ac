#include "archive/healer.h"

#include "archive/stripes.h"

#define CHUNKS_AT_ONCE 16

struct hc_healer {
    hc_copies copies;
    hc_stripes stripes;
    uint8_t chunks[CHUNKS_AT_ONCE * HC_LARGEST_CHUNK];
};

hc_healer *hc_healer_create(const hc_copies *copies) {
    hc_healer *healer = malloc(sizeof *healer);
    if (!healer) return NULL;
    healer->copies = *copies;
    healer->stripes = (hc_stripes){.copies = &healer->copies};
    return healer;
}

void hc_healer_free(hc_healer *healer) {
    if (healer) hc_stripes_free(&healer->stripes);
    free(healer);
}

hc_status hc_heal_chunk(hc_healer *healer, uint64_t index, uint8_t *chunk, bool *healed, hc_error *error) {
    const hc_copies *copies = &healer->copies;
    *healed = false;
    for (size_t copy = 0; copy < copies->count && !*healed; copy++) *healed = hc_copy_chunk(copies, copy, index, chunk);
    for (hc_trust trust = 0; copies->plan.percent && trust < HC_TRUSTS && !*healed; trust++) {
        HC_TRY(hc_stripes_solve(&healer->stripes, index, trust, chunk, healed, error));
        *healed = *healed && hc_chunk_is_sound(copies, index, chunk);
    }
    *healed = *healed || hc_copies_splice(copies, index, chunk) || hc_copy_chunk(copies, 0, index, chunk);
    return HC_OK;
}

static uint64_t damaged_frames(const hc_copies *copies) {
    uint8_t frame[HC_FRAME_SIZE];
    uint64_t count = 0;
    for (uint64_t start = 0, end; copies->plan.percent && start < copies->size; start = end) {
        end = hc_min(start + copies->plan.span, copies->size);
        for (uint64_t index = hc_parity_frames(&copies->plan, end - start); index--;)
            count += !hc_copy_frame(copies, 0, (hc_frame_name){end, index, end == copies->size}, frame);
    }
    return count;
}

/* Of format 1, which no checksum covers. */
static hc_bytes head_of(const hc_copies *copies) {
    return (hc_bytes){(const uint8_t *)HC_ARCHIVE_MAGIC "\1", hc_copies_head(copies)};
}

hc_status hc_healer_survey(hc_healer *healer, hc_file_state *state, hc_error *error) {
    const hc_copies *copies = &healer->copies;
    hc_bytes head = head_of(copies);
    uint64_t size = head.size + hc_parity_file_size(&copies->plan, copies->size);
    (void)hc_copy_read(copies->at, 0, head.size, healer->chunks);
    state->lost = 0;
    state->damaged =
        damaged_frames(copies) * HC_FRAME_SIZE + (memcmp(head.data, healer->chunks, head.size) != 0 ? head.size : 0);
    for (uint64_t index = 0; index < hc_copies_chunks(copies); index++) {
        bool healed;
        if (hc_copy_chunk(copies, 0, index, healer->chunks)) continue;
        HC_TRY(hc_heal_chunk(healer, index, healer->chunks, &healed, error));
        state->damaged += hc_copies_chunk_size(copies, index);
        state->lost += healed ? 0 : hc_copies_chunk_size(copies, index);
    }
    state->damaged = hc_max(state->damaged, hc_distance(size, copies->at->size));
    return HC_OK;
}

static hc_status fail_to_write(int code, hc_error *error) {
    return code ? hc_fail_system(error, code, "cannot write the mended file") : HC_OK;
}

static hc_status write_chunks(hc_healer *healer, hc_output output, hc_error *error) {
    const hc_copies *copies = &healer->copies;
    size_t size = 0;
    for (uint64_t index = 0, count = hc_copies_chunks(copies); index < count; index++) {
        bool healed;
        HC_TRY(hc_heal_chunk(healer, index, healer->chunks + size, &healed, error));
        size += hc_copies_chunk_size(copies, index);
        if (index + 1 < count && (index + 1) % CHUNKS_AT_ONCE) continue;
        HC_TRY(fail_to_write(output.write(output.user, healer->chunks, size), error));
        size = 0;
    }
    return HC_OK;
}

hc_status hc_healer_write(hc_healer *healer, hc_output output, hc_error *error) {
    const hc_parity *plan = &healer->copies.plan;
    hc_bytes head = head_of(&healer->copies);
    if (head.size) HC_TRY(fail_to_write(output.write(output.user, head.data, head.size), error));
    if (!plan->percent) return write_chunks(healer, output, error);
    hc_parity_writer *writer = hc_parity_writer_create(plan->percent, plan->span, NULL, output);
    hc_status status = writer ? write_chunks(healer, hc_parity_writer_input(writer), error) : hc_fail_memory(error);
    if (status == HC_OK) status = fail_to_write(hc_parity_writer_finish(writer), error);
    hc_parity_writer_free(writer);
    return status;
}
