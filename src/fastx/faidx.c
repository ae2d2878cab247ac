#include "fastx/faidx.h"

#include <inttypes.h>

#include "fastx/layout.h"

#define UNEVEN "the lines of a record differ in length"

static void put_number(hc_buffer *out, uint64_t number) {
    char digits[21], *at = digits + sizeof digits;
    do *--at = (char)('0' + number % 10);
    while (number /= 10);
    *--at = '\t';
    hc_buffer_append(out, at, (size_t)(digits + sizeof digits - at));
}

/* A record that has no line is left out, and so is the second of one name. */
static void end_record(hc_faidx *index) {
    hc_bytes name = hc_buffer_bytes(&index->name);
    if (name.size) name.size = strnlen((const char *)name.data, name.size);
    if (index->record.whole && hc_names_add(&index->names, name)) {
        const uint64_t columns[] = {index->record.length, index->record.offset, index->record.line_letters,
                                    index->record.line_size, index->record.scores_offset};
        hc_buffer_append(&index->out, name.data, name.size);
        for (size_t i = 0; i < HC_COUNT_OF(columns) - (index->mark == '>'); i++) put_number(&index->out, columns[i]);
        hc_buffer_put_byte(&index->out, '\n');
    }
    index->after_whole = index->record.whole;
    memset(&index->record, 0, sizeof index->record);
    index->name.size = 0;
}

static void begin_line(hc_faidx *index, uint8_t first) {
    bool is_mark = index->mark ? first == index->mark : first == '>' || first == '@';
    bool may_begin = index->state == HC_BETWEEN_RECORDS || index->mark == '>' || index->record.whole;
    index->line.first = first;
    index->line.is_header = index->line.in_name = is_mark && may_begin;
    if (!index->line.is_header) return;
    end_record(index);
    index->mark = first;
}

static void end_sequence_line(hc_faidx *index, uint64_t size) {
    index->record.whole = index->mark == '>';
    index->record.length += index->line.letters;
    if (!index->record.line_size) {
        index->record.line_size = size;
        index->record.line_letters = index->line.letters;
    }
    if (size > index->record.line_size) index->fault = UNEVEN;
    if (size < index->record.line_size) index->state = index->mark == '>' ? HC_BETWEEN_RECORDS : HC_AFTER_SEQUENCE;
}

static void end_scores_line(hc_faidx *index, uint64_t size) {
    index->record.scores += index->line.letters;
    index->record.whole = index->record.scores == index->record.length;
    if (size > index->record.line_size || (size < index->record.line_size && !index->record.whole))
        index->fault = UNEVEN;
    if (index->record.scores > index->record.length) index->fault = "a read has more scores than bases";
}

/* A last line counts as if it had a line feed. */
static void end_line(hc_faidx *index) {
    uint64_t size = index->line.size + 1;
    if (index->line.is_header) {
        index->state = HC_IN_SEQUENCE;
        index->record.offset = index->offset;
    } else if (index->state == HC_BETWEEN_RECORDS) {
        if (size > (index->line.first == '\r' ? 2 : 1))
            index->fault = index->mark ? UNEVEN : "it does not start with a header";
    } else if (size == 1) {
        if (index->mark == '@' && !index->record.whole) index->fault = "a read has an empty line";
        index->state = HC_BETWEEN_RECORDS;
    } else if (index->state == HC_IN_SCORES) {
        end_scores_line(index, size);
    } else if (index->mark == '@' && index->line.first == '+') {
        index->state = HC_IN_SCORES;
        index->record.scores_offset = index->offset;
    } else if (index->state == HC_AFTER_SEQUENCE) {
        index->fault = UNEVEN;
    } else {
        end_sequence_line(index, size);
    }
    index->lines++;
    memset(&index->line, 0, sizeof index->line);
}

static void take_letters(hc_faidx *index, uint64_t count) {
    if (index->line.in_name) index->fault = "a header has no line feed";
    if (!index->line.size) begin_line(index, 'A');
    index->line.size += count;
    index->line.letters += count;
    index->offset += count;
}

/* Bytes of one line, without its line feed. */
static void take_text(hc_faidx *index, hc_bytes text) {
    size_t at = 0;
    if (!index->line.size) {
        begin_line(index, text.data[0]);
        at = index->line.is_header;
    }
    for (; at < text.size && index->line.in_name; at++) {
        uint8_t byte = text.data[at];
        bool is_space = byte == ' ' || (byte >= '\t' && byte <= '\r');
        if (!is_space) hc_buffer_put_byte(&index->name, byte);
        index->line.in_name = !is_space || !index->name.size;
    }
    for (; at < text.size && !index->line.is_header; at++) index->line.letters += hc_is_residue(text.data[at]);
    index->line.size += text.size;
    index->offset += text.size;
}

static void take_once(hc_faidx *index, hc_passage passage) {
    if (passage.letters) take_letters(index, passage.letters);
    for (hc_bytes text = passage.text; text.size && !index->fault;) {
        const uint8_t *feed = memchr(text.data, '\n', text.size);
        size_t size = feed ? (size_t)(feed - text.data) : text.size;
        if (size) take_text(index, (hc_bytes){text.data, size});
        if (!feed) return;
        index->offset++;
        end_line(index);
        text = (hc_bytes){feed + 1, text.size - size - 1};
    }
}

/* Once a passage has proved to be one full line of a sequence, the rest of its times can be counted at once. */
static bool take_passage(void *user, hc_passage passage) {
    hc_faidx *index = user;
    while (passage.times-- && !index->fault) {
        bool from_start = !index->line.size && index->state == HC_IN_SEQUENCE;
        uint64_t lines = index->lines, length = index->record.length;
        take_once(index, passage);
        if (!from_start || index->line.size || index->lines != lines + 1 || index->state != HC_IN_SEQUENCE) continue;
        if (index->fault) break;
        index->record.length += passage.times * (index->record.length - length);
        index->offset += passage.times * (passage.letters + passage.text.size);
        index->lines += passage.times;
        break;
    }
    return !index->fault;
}

static hc_status outcome(const hc_faidx *index, hc_error *error) {
    if (index->out.failed || index->name.failed || index->names.failed) return hc_fail_memory(error);
    if (!index->fault) return HC_OK;
    return hc_fail(error, HC_ERR_INPUT, "it can have no .fai index, since %s (line %" PRIu64 "); get gives its regions",
                   index->fault, hc_max(index->lines, 1));
}

hc_status hc_faidx_add(hc_faidx *index, const hc_streams *block, uint64_t residues, hc_error *error) {
    if (block->encoding != HC_TEXT_BYTES) index->fault = "it is in UTF-16";
    if (!index->fault) HC_TRY(hc_visit_passages(block, residues, take_passage, index, error));
    return outcome(index, error);
}

hc_status hc_faidx_finish(hc_faidx *index, hc_error *error) {
    bool only_mark = index->line.is_header && index->line.size == 1 && index->after_whole;
    if (index->line.first == '\r' && index->state == HC_BETWEEN_RECORDS) index->fault = "it ends in a carriage return";
    if (index->line.size) end_line(index);
    if (!index->fault && !index->record.whole && !only_mark)
        index->fault = index->mark ? "its last record is empty or cut short" : "it has no record";
    if (!index->fault) end_record(index);
    return outcome(index, error);
}

void hc_faidx_free(hc_faidx *index) {
    hc_buffer_free(&index->out);
    hc_buffer_free(&index->name);
    hc_names_free(&index->names);
}
