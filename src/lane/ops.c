/* The model of a list's steps. */
#include "codecs/logistic.h"
#include "lane/pane.h"

#define FIRST_DENSITY (8 * 256)
#define MOST_COUNT (UINT32_MAX / 4)
/* A count's order from this on goes on in four plain bits. */
#define HIGH_ORDER 15
#define LINE_BASES 256
#define FETCHED_BASES 4096

/* Each use of a count has nodes of its own. */
enum { COUNT_OF_OTHER, COUNT_OF_SWITCH, COUNT_OF_TAKE, COUNT_OF_SUBSTITUTION };

void hc_start_list(hc_op_coder *c, unsigned list) {
    uint64_t low = c->window & hc_low_bits(HC_POSITION_BITS), size = UINT64_C(1) << c->family->window_bits;
    if (!hc_owner_of(c->window)) size = hc_min(size, c->family->size - hc_min(c->window, c->family->size));
    c->list = list;
    c->steps = list == HC_EDITS ? &c->model->edit_steps : &c->model->mask_steps;
    c->high = (uint32_t)(low + size);
    c->editor = hc_editor_of(&c->model->edits);
    c->before[0] = c->before[1] = HC_OP_END;
    c->current = c->previous = HC_LEAD_HOME;
    c->last_floor = (uint32_t)low;
    c->density = c->editor.density = FIRST_DENSITY;
    c->fetched = c->last_order = 0;
}

/* Few panes have masks, so their nodes are copied only once a list of them has a step. */
static bool code_first_end(hc_op_coder *c, bool aside, bool ends) {
    if (hc_code_flag(c->coder, &c->model->as_home[c->list][aside], ends)) return true;
    if (c->list == HC_EDITS || !c->uncopied) return false;
    c->model->mask_steps = c->uncopied->mask_steps;
    c->model->masks = c->uncopied->masks;
    c->uncopied = NULL;
    return false;
}

static bool code_end(hc_op_coder *c, const hc_op *op) {
    bool aside = hc_owner_of(c->window) || c->layer;
    if (c->before[0] == HC_OP_END) return code_first_end(c, aside, op->kind == HC_OP_END);
    c->density = (c->density * 5 + (unsigned)hc_log2((uint32_t)hc_distance(op->floor, c->last_floor) + 1) * 3) / 8;
    c->last_floor = op->floor;
    int room = (int)hc_bit_width(c->high - hc_min(op->floor, c->high)) - (int)(c->density / 256) + 6;
    return hc_code_flag(c->coder, &c->steps->ends[aside][op->left && c->current != HC_LEAD_HOME][hc_clamp(room, 0, 15)],
                        op->kind == HC_OP_END);
}

static hc_op_kind code_kind(hc_op_coder *c, const hc_op *op) {
    hc_node *nodes = c->steps->kind[c->before[0]][c->before[1]][!op->left ? 1 : c->current == HC_LEAD_HOME ? 0 : 2];
    hc_op_kind kind = HC_OP_FRESH, last = c->list == HC_MASKS ? HC_OP_ALTER : HC_OP_TAKE;
    for (unsigned i = 0; kind < last; kind++, i++)
        if ((op->left || kind != HC_OP_DROP) &&
            hc_code_child(c->coder, &nodes[i], &c->steps->any_kind[i], op->kind == kind))
            break;
    return kind;
}

static size_t density_class(const hc_op_coder *c) { return hc_min(c->density / 448, HC_OP_DENSITIES - 1); }

HC_INLINE uint32_t code_count_with(hc_coder *coder, hc_op_coder *c, unsigned use, uint64_t limit, uint32_t count) {
    hc_list_model *model = c->steps;
    hc_node *orders = model->order[use][density_class(c)][c->last_order];
    unsigned order = hc_code_tree(coder, orders, model->any_order[use], 4, hc_order(limit),
                                  (unsigned)hc_min(hc_order(count), HIGH_ORDER));
    if (order == HIGH_ORDER)
        order = (unsigned)hc_min(order + hc_code_plain(coder, 4, hc_order(count) - order), hc_order(limit));
    c->last_order = 0U + (order > 0) + (order > 2);
    return (uint32_t)hc_code_digits(coder, &model->digits[use], 4, order, limit, count);
}

static uint32_t code_count(hc_op_coder *c, unsigned use, uint64_t limit, uint32_t count) {
    HC_RETURN_CODED(c->coder, uint32_t, code_count_with(&local, c, use, limit, count));
}

static hc_lead code_lead(hc_op_coder *c, bool takes, hc_lead lead) {
    hc_list_model *model = c->steps;
    hc_coder *coder = c->coder;
    unsigned below = (unsigned)hc_min(c->layer, HC_FARTHEST_BELOW);
    if (c->current != HC_LEAD_HOME && hc_code_flag(coder, &model->home[takes], lead == HC_LEAD_HOME))
        return HC_LEAD_HOME;
    if (c->previous != HC_LEAD_HOME && c->previous != c->current &&
        hc_code_flag(coder, &model->previous[takes][c->before[0] == HC_OP_TAKE], lead == c->previous))
        return c->previous;
    if (!takes && hc_code_flag(coder, &model->nothing[c->current == HC_LEAD_HOME], lead == HC_LEAD_NOTHING))
        return HC_LEAD_NOTHING;
    if (below && (!c->donors || hc_code_flag(coder, &model->own[takes], !hc_lead_is_donor(lead))))
        return hc_lead_below(1 + (unsigned)hc_code_number(coder, &model->below, below - 1, lead - hc_lead_below(1)));
    if (!c->donors) return HC_LEAD_NOTHING;
    unsigned donor = (unsigned)hc_code_number(coder, &model->donor, c->donors - 1, hc_lead_donor(lead));
    return hc_lead_of_donor(
        donor, (unsigned)hc_code_number(coder, &model->layer[c->layer > 0], HC_LENT_LAYERS - 1, hc_lead_layer(lead)));
}

/* The next edit's bases are needed as soon as its place is known, so all that it may have are asked for now. */
static void fetch_ahead(hc_op_coder *c, hc_strand bases, uint64_t at) {
    uint64_t end = hc_min(at + FETCHED_BASES, bases.count);
    for (c->fetched = hc_max(c->fetched, at + LINE_BASES); c->fetched < end; c->fetched += LINE_BASES)
        __builtin_prefetch(bases.data + c->fetched / 4);
}

static hc_status code_edit(hc_op_coder *c, hc_op *op, hc_error *error) {
    uint64_t low = c->window & hc_low_bits(HC_POSITION_BITS), start = c->window - hc_origin_of(hc_owner_of(c->window));
    uint64_t floor = start + op->floor - low, word = op->word;
    uint64_t gap =
        hc_code_gap(c->coder, &c->editor, floor, c->high - 1 - op->floor, hc_word_position(word) - op->floor);
    uint64_t address = c->window + op->floor - low + gap;
    hc_piece piece = {.start = 0, .end = start + c->high - low};
    HC_TRY(hc_family_bases(c->family, address, address + 1, &piece.part.bases, error));
    fetch_ahead(c, piece.part.bases, floor + gap);
    hc_edit edit = {floor + gap, 0, 0, 0};
    if (!c->coder->decoding)
        edit = (hc_edit){floor + gap, hc_word_bases(word), (uint16_t)hc_word_deleted(word),
                         (uint16_t)hc_word_inserted(word)};
    hc_code_edit(c->coder, &c->editor, &piece, gap, 0, &c->inserts, &edit);
    if (c->inserts.data) hc_buffer_free(&c->inserts);
    if (edit.deleted > HC_WORD_DELETED || edit.inserted > HC_WORD_INSERTED) return hc_fail_damaged(error, "lane");
    op->word = hc_edit_word(address, edit.deleted, edit.inserted, edit.bases);
    return HC_OK;
}

static uint64_t code_mask(hc_op_coder *c, uint32_t floor, uint64_t word) {
    hc_masks_model *model = &c->model->masks;
    hc_coder *coder = c->coder;
    unsigned after = c->before[0] == HC_OP_END ? 0 : 1 + (c->density < FIRST_DENSITY);
    uint64_t at =
        floor + hc_code_number(coder, &model->gap[after], c->high - 1 - floor, hc_word_position(word) - floor);
    bool is_n = hc_code_flag(coder, &model->is_n[c->editor.last_kind], hc_mask_letter(word) == 'N');
    unsigned letter = is_n ? 'N' : hc_code_tree(coder, model->letter, NULL, 7, 127, hc_mask_letter(word));
    bool covers = hc_code_flag(coder, &model->covers[is_n], hc_mask_covers(word));
    uint64_t room = covers ? c->high - at : hc_low_bits(HC_POSITION_BITS), length = hc_mask_length(word);
    c->editor.last_kind = !is_n;
    if (is_n && covers && room < 1024 && hc_code_flag(coder, &model->to_the_end, length == room))
        return hc_mask_word(at, covers, room, letter);
    return hc_mask_word(at, covers,
                        1 + hc_code_number(coder, &model->length[is_n + (is_n && !at)], room - 1, length - 1), letter);
}

static uint64_t code_altered(hc_op_coder *c, uint64_t like, uint64_t word) {
    hc_masks_model *model = &c->model->masks;
    uint64_t low = c->window & hc_low_bits(HC_POSITION_BITS), old = hc_word_position(like), at = hc_word_position(word);
    uint64_t end = at + hc_mask_length(word);
    at = hc_code_offset(c->coder, &model->start[old == low], old, low, c->high - 1, at);
    end = hc_code_offset(c->coder, &model->end[at != old ? 2 : old == low], old + hc_mask_length(like), at + 1, c->high,
                         end);
    return hc_mask_word(at, true, end - at, hc_mask_letter(like));
}

static hc_status code_details(hc_op_coder *c, const uint64_t *following, hc_op *op, hc_error *error) {
    if (op->kind == HC_OP_SWITCH || op->kind == HC_OP_TAKE) {
        bool takes = op->kind == HC_OP_TAKE;
        op->lead = code_lead(c, takes, op->lead);
        op->count = code_count(c, takes ? COUNT_OF_TAKE : COUNT_OF_SWITCH, MOST_COUNT, op->count);
        if (takes || c->current != HC_LEAD_HOME) c->previous = takes ? op->lead : c->current;
        if (!takes) c->current = op->lead;
        return HC_OK;
    }
    if (op->kind == HC_OP_FRESH ? op->floor >= c->high : !op->left) return hc_fail_damaged(error, "lane");
    if (op->kind == HC_OP_FRESH && c->list == HC_EDITS) return code_edit(c, op, error);
    if (op->kind == HC_OP_FRESH) {
        op->word = code_mask(c, op->floor, op->word);
        return HC_OK;
    }
    hc_node *classes = c->steps->drops_substitution[density_class(c)];
    if (c->list == HC_EDITS)
        op->substitution = hc_code_flag(c->coder, &classes[c->before[0] == HC_OP_DROP], op->substitution);
    op->count = code_count(c, op->substitution ? COUNT_OF_SUBSTITUTION : COUNT_OF_OTHER, op->left - 1, op->count);
    if (op->kind == HC_OP_ALTER) op->word = code_altered(c, following ? following[op->count] : op->like, op->word);
    return HC_OK;
}

hc_status hc_code_op(hc_op_coder *c, const uint64_t *following, hc_op *op, hc_error *error) {
    op->kind = code_end(c, op) ? HC_OP_END : code_kind(c, op);
    if (op->kind == HC_OP_END) return HC_OK;
    HC_TRY(code_details(c, following, op, error));
    c->before[1] = c->before[0];
    c->before[0] = op->kind;
    return HC_OK;
}
