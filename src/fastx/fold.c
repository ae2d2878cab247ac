#include "fastx/fold.h"

#include "base/reader.h"
#include "fastx/layout.h"
#include "fastx/streams.h"

typedef struct {
    hc_bytes before; /* the tokens up to the count of its last lines, or all of them if it has none */
    hc_bytes after;
    bool has_lines;
    bool ends_in_lines;
    uint64_t earlier; /* the residues of its other lines */
    uint64_t last;
} group;

static group take_group(hc_reader *reader) {
    const uint8_t *start = reader->at, *count_start = NULL, *count_end = NULL;
    group taken = {0};
    while (reader->left && (reader->at == start || *reader->at >= HC_TOKEN_NOTE)) {
        unsigned token = hc_read_byte(reader);
        reader->failed |= token > HC_TOKEN_SAME_LINES;
        taken.ends_in_lines = token >= HC_TOKEN_LINES;
        if (!taken.ends_in_lines) continue;
        count_start = reader->at;
        uint64_t count = hc_read_bounded(reader, HC_MAX_BLOCK_SIZE + 1);
        count_end = reader->at;
        taken.earlier += taken.last;
        taken.last = count ? count - 1 : 0;
        if (token == HC_TOKEN_LINES) (void)hc_read_sized(reader);
    }
    taken.has_lines = count_start != NULL;
    if (!taken.has_lines) count_start = count_end = reader->at;
    taken.before = (hc_bytes){start, (size_t)(count_start - start)};
    taken.after = (hc_bytes){count_end, (size_t)(reader->at - count_end)};
    return taken;
}

static void put_group(const group *tokens, uint64_t count, hc_buffer *out) {
    hc_buffer_append(out, tokens->before.data, tokens->before.size);
    if (tokens->has_lines) hc_buffer_put_varint(out, count);
    hc_buffer_append(out, tokens->after.data, tokens->after.size);
}

hc_status hc_list_cuts(hc_bytes ctrl, hc_u64s *cuts, hc_error *error) {
    hc_reader reader = hc_reader_of(ctrl);
    cuts->count = 0;
    for (uint64_t at = 0; reader.left;) {
        group next = take_group(&reader);
        at += next.earlier + next.last;
        if (reader.left) HC_PUSH(cuts, at);
    }
    return cuts->failed ? hc_fail_memory(error) : reader.failed ? hc_fail_damaged(error, "CTRL stream") : HC_OK;
}

static void put_equals(const group *tokens, uint64_t count, hc_buffer *out) {
    hc_buffer_put_varint(out, count);
    hc_buffer_put_varint(out, tokens->before.size + tokens->has_lines + tokens->after.size);
    put_group(tokens, 0, out);
}

hc_status hc_fold_layout(hc_bytes ctrl, hc_buffer *folded, hc_error *error) {
    hc_reader reader = hc_reader_of(ctrl);
    group open = take_group(&reader);
    folded->size = 0;
    for (uint64_t count = 1; reader.left; count++) {
        group next = take_group(&reader);
        if (hc_bytes_equal(next.before, open.before) && hc_bytes_equal(next.after, open.after)) continue;
        put_equals(&open, count, folded);
        open = next;
        count = 0;
    }
    put_equals(&open, 0, folded);
    return hc_buffer_status(folded, error);
}

hc_status hc_unfold_layout(hc_bytes folded, const hc_u64s *cuts, uint64_t residues, hc_buffer *ctrl, hc_error *error) {
    hc_reader reader = hc_reader_of(folded);
    group open = {0};
    ctrl->size = 0;
    for (uint64_t i = 0, at = 0, left = 0; i <= cuts->count && !reader.failed; i++, left--) {
        if (!left) {
            left = hc_read_varint(&reader);
            if (!left) left = UINT64_MAX;
            hc_reader tokens = hc_reader_of(hc_read_sized(&reader));
            open = take_group(&tokens);
            reader.failed |= !hc_reader_finished(&tokens);
        }
        uint64_t end = i < cuts->count ? cuts->at[i] : residues;
        reader.failed |= end < at + open.earlier || ctrl->size > 4 * HC_MAX_BLOCK_SIZE;
        put_group(&open, i == cuts->count && open.ends_in_lines ? 0 : end - at - open.earlier + 1, ctrl);
        at = end;
    }
    return hc_reader_finished(&reader) ? hc_buffer_status(ctrl, error) : hc_fail_damaged(error, "CTRL stream");
}

bool hc_folded_is_uniform(hc_bytes folded) {
    hc_reader reader = hc_reader_of(folded);
    bool for_all = hc_read_varint(&reader) == 0;
    hc_bytes tokens = hc_read_sized(&reader);
    return for_all && tokens.size && tokens.data[0] < HC_TOKEN_NOTE;
}
