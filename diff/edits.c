#include "diff/edits.h"

#include "codecs/logistic.h"

#define LONGEST_UNIT 6
#define TANDEM_RUN 6

enum { DELETED, DELETED_UNITS, INSERTED, INSERTED_UNITS, REPLACED };

typedef struct {
    hc_coder *coder;
    hc_edits_model *model;
    const hc_piece *piece;
    hc_buffer *inserts;
} site;

/* The 32 bases from `at` on. Those past the piece read as A, since they may differ between caches. */
HC_INLINE uint64_t bases_at(const hc_piece *piece, uint64_t at) {
    if (at >= piece->end) return 0;
    return hc_packed_word(piece->part.bases.data, at - piece->part.start) & hc_low_bits(2 * (piece->end - at));
}

HC_INLINE unsigned base_before(const hc_piece *piece, uint64_t at) {
    return at > piece->start ? hc_packed_base(piece->part.bases.data, at - 1 - piece->part.start) : 0;
}

/* How many bases of the word repeat those `unit` before them. */
HC_INLINE unsigned run_of(uint64_t word, unsigned unit) {
    return hc_lowest_bit((word ^ word >> 2 * unit) | UINT64_C(1) << (64 - 2 * LONGEST_UNIT)) / 2;
}

/* Indels are left-aligned, so one in a tandem repeat stands at its start. */
HC_INLINE unsigned repeat_class(uint64_t word) {
    unsigned run = run_of(word, 1);
    if (run >= 3) return run >= 8 ? 3 : run >= 5 ? 2 : 1;
    return run_of(word, 2) >= TANDEM_RUN ? 4 : run_of(word, 3) >= TANDEM_RUN || run_of(word, 4) >= TANDEM_RUN ? 5 : 0;
}

static unsigned unit_of(uint64_t word) {
    for (unsigned unit = 1; unit <= LONGEST_UNIT; unit++)
        if (run_of(word, unit) >= TANDEM_RUN) return unit;
    return 1;
}

/* Substitutions in genes fall on the third base of a codon, so one position in three runs hot. */
HC_INLINE unsigned hottest_frame(const hc_editor *editor, unsigned *lead) {
    const unsigned *heat = editor->heat;
    unsigned frame = heat[1] > heat[0];
    frame = heat[2] > heat[frame] ? 2 : frame;
    unsigned margin = heat[frame] - (unsigned)hc_max(heat[(frame + 1) % 3], heat[(frame + 2) % 3]);
    *lead = 0U + (margin > HC_FULL_HEAT / 6) + (margin > HC_FULL_HEAT * 3 / 8) + (margin > HC_FULL_HEAT * 5 / 8);
    return frame;
}

/* The distance from `floor` to the next edit: in codons, and then the rest. */
HC_INLINE uint64_t code_gap(hc_coder *coder, hc_editor *editor, uint64_t floor, uint64_t limit, uint64_t gap) {
    hc_edits_model *model = editor->model;
    unsigned level = editor->density < 6 * 256 ? editor->density / 128 : editor->density / 256 + 6, lead;
    hc_node *orders = model->order[hc_min(level, HC_DENSITIES - 1)][editor->last_gap];
    unsigned order = hc_code_tree(coder, orders, model->any_order, 5, hc_order(limit / 3), hc_order(gap / 3));
    uint64_t codons = hc_code_digits(coder, &model->gap_digits, 3, order, limit / 3, gap / 3);

    unsigned hot = (hottest_frame(editor, &lead) + 3 - (unsigned)(floor % 3)) % 3;
    hc_node *frames = model->frame[(order > 0) + (order > 2) + (order > 5)][lead][hot];
    uint64_t most = hc_min(limit - 3 * codons, 2);
    gap = 3 * codons + (order > 7 ? hc_code_uniform(coder, (unsigned)most + 1, (unsigned)(gap % 3))
                                  : hc_code_tree(coder, frames, model->any_frame, 2, most, (unsigned)(gap % 3)));

    unsigned size = (unsigned)hc_log2((uint32_t)gap + 1);
    editor->last_gap = gap < 2 ? 0 : size + 256 < editor->density ? 1 : size < editor->density + 384 ? 2 : 3;
    editor->density = (editor->density * 7 + size) / 8;
    return gap;
}

uint64_t hc_code_gap(hc_coder *coder, hc_editor *editor, uint64_t floor, uint64_t limit, uint64_t gap) {
    HC_RETURN_CODED(coder, uint64_t, code_gap(&local, editor, floor, limit, gap));
}

/* `ruled_out` has a bit for each change, as an exclusive or, that the panel has here. */
HC_INLINE unsigned code_substitution(const site *s, unsigned around, bool hot, unsigned ruled_out, unsigned base) {
    hc_edits_model *model = s->model;
    unsigned old = around >> 2 & 3, change = old ^ base;
    bool cpg = (around & 15) == 9 || around >> 2 == 9;
    if (!(ruled_out & 4) &&
        ((ruled_out & 10) == 10 ||
         hc_code_child(s->coder, &model->transition[hot][around], &model->any_transition[cpg * 2 + hot], change == 2)))
        return old ^ 2;
    if (ruled_out & 10) return old ^ (ruled_out & 2 ? 3 : 1);
    hc_node *node = &model->transversion[hot][around];
    return old ^ (hc_code_child(s->coder, node, &model->any_transversion[old], change == 3) ? 3 : 1);
}

/* Codes bases one by one, each with the source's base there as a guess. */
static void code_bases(hc_coder *coder, hc_edits_model *model, const hc_piece *piece, uint64_t at, uint64_t count,
                       uint8_t *bases) {
    for (unsigned i = 0, hits = 0, last = 0; i < count; i++) {
        unsigned guess = piece ? bases_at(piece, at + i) & 3 : last;
        last = guess ^ hc_code_tree(coder, model->base[hits][guess][last], model->any_base[hits], 2, 3,
                                    hc_packed_base(bases, i) ^ guess);
        bases[i / 4] |= (uint8_t)(last << i % 4 * 2);
        hits = last == guess ? hits + (hits < 3) : hits == 3;
    }
}

static void code_inserted(const site *s, unsigned repeat, hc_edit *edit) {
    uint64_t words[HC_MAX_INSERTED / HC_WORD_BASES + 1] = {0}, following[HC_COUNT_OF(words)] = {0};
    if (!s->coder->decoding) memcpy(words, hc_edit_bases(edit, s->inserts->data), hc_packed_size(edit->inserted));
    for (uint64_t done = 0; done < edit->inserted; done += HC_WORD_BASES)
        following[done / HC_WORD_BASES] =
            bases_at(s->piece, edit->at + done) & hc_low_bits(2 * (edit->inserted - done));

    hc_node *duplicates = &s->model->duplicates[repeat][(edit->inserted > 1) + (edit->inserted > 6)];
    if (!edit->deleted && hc_code_flag(s->coder, duplicates, memcmp(words, following, sizeof words) == 0)) {
        memcpy(words, following, sizeof words);
    } else {
        code_bases(s->coder, s->model, s->piece, edit->at, edit->inserted, (uint8_t *)words);
    }
    if (s->coder->decoding) hc_edit_set_bases(edit, (const uint8_t *)words, s->inserts);
}

static uint16_t code_size(const site *s, unsigned kind, unsigned unit, uint64_t limit, unsigned size) {
    if (unit == 1 || unit > limit ||
        !hc_code_flag(s->coder, &s->model->whole_units[kind == INSERTED], size % unit == 0))
        return (uint16_t)(1 + hc_code_number(s->coder, &s->model->size[kind], limit - 1, size - 1));
    uint64_t units = 1 + hc_code_number(s->coder, &s->model->size[kind + 1], limit / unit - 1, size / unit - 1);
    return (uint16_t)(units * unit);
}

static void code_indel(const site *s, uint64_t word, unsigned repeat, hc_edit *edit) {
    bool deletes = hc_code_flag(s->coder, &s->model->deletes[repeat], edit->deleted > 0);
    bool inserts = !deletes || hc_code_flag(s->coder, &s->model->also_inserts[repeat], edit->inserted > 0);
    bool both = deletes && inserts;
    unsigned unit = both ? 1 : unit_of(word);
    uint64_t room = hc_min(s->piece->end - edit->at, HC_MAX_DELETED);
    if (deletes) edit->deleted = code_size(s, both ? REPLACED : DELETED, unit, room, edit->deleted);
    if (!inserts) return;
    edit->inserted = code_size(s, both ? REPLACED : INSERTED, unit, HC_MAX_INSERTED, edit->inserted);
    code_inserted(s, repeat, edit);
}

void hc_code_edit(hc_coder *coder, hc_editor *editor, const hc_piece *piece, uint64_t gap, unsigned ruled_out,
                  hc_buffer *inserts, hc_edit *edit) {
    hc_edits_model *model = editor->model;
    site s = {coder, model, piece, inserts};
    uint64_t word = bases_at(piece, edit->at);
    unsigned repeat = repeat_class(word), frame = (unsigned)(edit->at % 3), lead;
    hc_node *indel = &model->indel[repeat][(gap > 0) + (gap > 7) + (gap > 63)][editor->last_kind];
    editor->last_kind = hc_code_child(coder, indel, &model->any_indel, !hc_edit_is_substitution(edit));
    if (editor->last_kind) {
        code_indel(&s, word, repeat, edit);
        return;
    }
    unsigned around = base_before(piece, edit->at) | (unsigned)(word & 15) << 2;
    bool hot = hottest_frame(editor, &lead) == frame && lead;
    *edit = (hc_edit){edit->at, code_substitution(&s, around, hot, ruled_out, edit->bases), 1, 1};
    hc_editor_warm(editor, frame);
}

void hc_code_edits(hc_coder *coder, hc_editor *editor, const hc_sites *sites, unsigned lanes, const hc_piece *piece,
                   hc_script *script) {
    hc_edits *edits = &script->fresh;
    hc_sites ahead = *sites;
    uint64_t floor = piece->start;
    for (size_t i = 0; floor < piece->end && i < HC_MAX_SCRIPT_BASES && !edits->failed; i++) {
        int room = (int)hc_bit_width(piece->end - floor) - (int)(editor->density / 256);
        if (!hc_code_flag(coder, &editor->model->more[hc_clamp(room + 6, 0, 15)][i > 0], i < edits->count)) break;
        hc_edit edit = coder->decoding ? (hc_edit){.at = floor} : edits->at[i];
        uint64_t gap = hc_code_gap(coder, editor, floor, piece->end - floor - 1, edit.at - floor);
        edit.at = floor + gap;
        unsigned ruled_out = hc_known_changes(&ahead, hc_low_bits(lanes), edit.at, bases_at(piece, edit.at) & 3);
        hc_code_edit(coder, editor, piece, gap, ruled_out, &script->alignment.inserts, &edit);
        if (coder->decoding) HC_PUSH(edits, edit);
        floor = hc_edit_end(&edit);
    }
}

void hc_code_literals(hc_coder *coder, hc_edits_model *model, uint64_t count, hc_bases *literals) {
    if (coder->decoding) {
        if (!hc_buffer_resize(&literals->bytes, hc_packed_size(count))) return;
        memset(literals->bytes.data, 0, literals->bytes.size);
        literals->count = count;
    }
    code_bases(coder, model, NULL, 0, count, literals->bytes.data);
}
