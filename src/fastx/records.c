/* What CTRL and HDR say of a block's records. */
#include "fastx/tokens.h"

hc_status hc_visit_records(const hc_streams *streams, uint64_t residues,
                           void (*visit)(void *user, hc_bytes header, uint64_t offset), void *user, hc_error *error) {
    hc_token_reader reader = hc_read_tokens(streams, residues);
    for (hc_token next; hc_next_token(&reader, &next);)
        if (next.kind == HC_TOKEN_HEADER || next.kind == HC_TOKEN_READS)
            visit(user, next.line, residues - reader.residues_left - next.residues);
    return hc_finish_tokens(&reader, error);
}

static void take_first(void *first, hc_bytes header, uint64_t offset) {
    (void)offset;
    if (!((hc_bytes *)first)->data) *(hc_bytes *)first = header;
}

hc_status hc_first_header(hc_cpu cpu, hc_bytes text, hc_block_start start, hc_streams *streams, hc_bytes *header,
                          hc_error *error) {
    /* A header is mostly the first line, and then the rest need not be split. */
    const uint8_t *end =
        text.size && text.data[0] == '>' && start.encoding == HC_TEXT_BYTES ? memchr(text.data, '\n', text.size) : NULL;
    if (end) text.size = (size_t)(end + 1 - text.data);
    *header = (hc_bytes){0};
    HC_TRY(hc_split(cpu, text, start, streams, error));
    return hc_visit_records(streams, streams->residues.size, take_first, header, error);
}

hc_status hc_spread_scores(const hc_streams *streams, uint64_t residues, hc_buffer *scores, hc_error *error) {
    hc_token_reader reader = hc_read_tokens(streams, residues);
    hc_reader all = hc_reader_of(hc_buffer_bytes(&streams->qual));
    if (!hc_buffer_resize(scores, residues)) return hc_fail_memory(error);
    memset(scores->data, 0, residues);
    for (hc_token next; hc_next_token(&reader, &next);) {
        hc_bytes own = hc_read_bytes(&all, next.kind == HC_TOKEN_READS ? next.residues : 0);
        if (own.size) memcpy(scores->data + (residues - reader.residues_left - own.size), own.data, own.size);
    }
    reader.ctrl.failed |= all.failed;
    return hc_finish_tokens(&reader, error);
}

hc_status hc_list_reads(const hc_streams *streams, uint64_t scores, hc_u64s *lengths, hc_error *error) {
    hc_token_reader reader = hc_read_tokens(streams, scores);
    lengths->count = 0;
    for (hc_token next; scores && hc_next_token(&reader, &next);)
        if (next.kind == HC_TOKEN_READS && next.residues) HC_PUSH(lengths, next.residues);
    return lengths->failed ? hc_fail_memory(error) : HC_OK;
}

static bool is_space(uint8_t byte) { return byte == ' ' || (byte >= '\t' && byte <= '\r') || byte == '\0'; }

hc_bytes hc_header_name(hc_bytes header) {
    size_t start = 0;
    while (start < header.size && is_space(header.data[start])) start++;
    size_t end = start;
    while (end < header.size && !is_space(header.data[end])) end++;
    return (hc_bytes){header.data + start, end - start};
}
