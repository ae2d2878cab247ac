#include "fastx/passages.h"

#include "fastx/tokens.h"
#include "fastx/utf16.h"

typedef struct {
    hc_passage_fn visit;
    void *user;
    bool stopped;
} visitor;

static void give(visitor *v, uint64_t letters, hc_bytes text, uint64_t times) {
    if (!v->stopped && times && (letters || text.size))
        v->stopped = !v->visit(v->user, (hc_passage){letters, text, times});
}

static void give_text(visitor *v, hc_bytes text) { give(v, 0, text, 1); }

/* False if the shape makes no sense. */
static bool give_lines(visitor *v, uint64_t count, hc_bytes shape) {
    for (hc_reader pairs = hc_reader_of(shape); !pairs.failed && !v->stopped;) {
        if (!pairs.left) pairs = hc_reader_of(shape);
        bool first = pairs.left == shape.size;
        uint64_t width = hc_read_varint(&pairs);
        hc_bytes space = hc_read_sized(&pairs);
        if (width == 0 || width >= count) {
            give(v, count, hc_last_space(&pairs, space), 1);
            return !pairs.failed;
        }
        uint64_t times = first && !pairs.left ? (count - 1) / width : 1;
        give(v, width, space, times);
        count -= times * width;
    }
    return v->stopped;
}

static void give_wrapped(visitor *v, const hc_read_style *style, uint64_t length, hc_bytes last) {
    if (!length) return;
    uint64_t full = style->width ? (length - 1) / style->width : 0;
    give(v, style->width, style->spaces[HC_AFTER_LINE], full);
    give(v, length - full * style->width, last, 1);
}

static void give_read(visitor *v, const hc_read_style *style, const hc_token *read) {
    give_text(v, hc_text_bytes("@"));
    give_text(v, read->line);
    give_text(v, style->spaces[HC_AFTER_HEADER]);
    give_wrapped(v, style, read->residues, style->spaces[HC_AFTER_LINE]);
    give_text(v, hc_text_bytes("+"));
    give_text(v, style->plus == HC_PLUS_SAME ? read->line : read->plus);
    give_text(v, style->spaces[HC_AFTER_PLUS]);
    give_wrapped(v, style, read->residues, style->spaces[HC_AFTER_READ]);
}

hc_status hc_visit_passages(const hc_streams *streams, uint64_t residues, hc_passage_fn visit, void *user,
                            hc_error *error) {
    visitor v = {visit, user, false};
    hc_token_reader reader = hc_read_tokens(streams, residues);
    for (hc_token next; !v.stopped && hc_next_token(&reader, &next);) {
        if (next.kind == HC_TOKEN_READS) {
            give_read(&v, &reader.style, &next);
        } else if (next.kind == HC_TOKEN_LINES) {
            reader.ctrl.failed |= !give_lines(&v, next.residues, reader.shape);
        } else {
            if (next.kind == HC_TOKEN_HEADER) give_text(&v, hc_text_bytes(">"));
            give_text(&v, next.line);
            give_text(&v, hc_line_end(next.end));
        }
    }
    return v.stopped ? HC_OK : hc_finish_tokens(&reader, error);
}

static bool add_bytes(void *size, hc_passage passage) {
    return (*(uint64_t *)size += passage.times * (passage.letters + passage.text.size)) <= HC_MAX_BLOCK_SIZE;
}

static bool add_wide(void *size, hc_passage passage) {
    return add_bytes(size, (hc_passage){2 * passage.letters + hc_utf16_size(passage.text), .times = passage.times});
}

hc_status hc_measure_text(const hc_streams *streams, uint64_t residues, uint64_t *size, hc_error *error) {
    *size = 0;
    HC_TRY(
        hc_visit_passages(streams, residues, streams->encoding == HC_TEXT_BYTES ? add_bytes : add_wide, size, error));
    return *size <= HC_MAX_BLOCK_SIZE ? HC_OK : hc_fail_damaged(error, "CTRL stream");
}

typedef struct {
    hc_excerpt left; /* its `start` counts from the passage in hand */
    uint64_t residue;
    uint64_t residues;
    const uint8_t *letters; /* from `residue` on, once they are fetched */
    hc_status status;
    hc_error *error;
} excerpter;

/* Passes over what lies before the excerpt, and returns how many of these bytes that is. */
static uint64_t pass_over(excerpter *e, uint64_t size) {
    size = hc_min(size, e->left.start);
    e->left.start -= size;
    return size;
}

static size_t put(excerpter *e, const uint8_t *data, uint64_t size) {
    size = hc_min(size, e->left.size);
    memcpy(e->left.out, data, size);
    e->left.out += size;
    e->left.size -= size;
    return size;
}

static bool put_letters(excerpter *e, uint64_t count) {
    if (!e->letters) {
        uint64_t passed = pass_over(e, count);
        e->residue += passed;
        if (!(count -= passed)) return true;
        e->status = e->left.residues(e->left.user, e->residue, hc_min(e->residue + e->left.size, e->residues),
                                     &e->letters, e->error);
        if (e->status != HC_OK) return false;
    }
    size_t size = put(e, e->letters, count);
    e->letters += size;
    e->residue += size;
    return true;
}

static bool put_passage(void *user, hc_passage passage) {
    excerpter *e = user;
    uint64_t unit = passage.letters + passage.text.size, passed = hc_min(e->left.start / unit, passage.times);
    e->left.start -= passed * unit;
    e->residue += passed * passage.letters;
    for (uint64_t i = passed; i < passage.times && e->left.size; i++) {
        if (passage.letters > e->residues - e->residue || !put_letters(e, passage.letters)) return false;
        uint64_t skipped = pass_over(e, passage.text.size);
        if (skipped < passage.text.size) (void)put(e, passage.text.data + skipped, passage.text.size - skipped);
    }
    return e->left.size;
}

hc_status hc_join_excerpt(const hc_streams *streams, uint64_t residues, hc_excerpt excerpt, hc_error *error) {
    excerpter e = {excerpt, .residues = residues, .error = error};
    HC_TRY(hc_visit_passages(streams, residues, put_passage, &e, error));
    return e.status != HC_OK || !e.left.size ? e.status : hc_fail_damaged(error, "CTRL stream");
}
