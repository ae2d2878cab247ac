#include "archive/leans.h"

#include "archive/tally.h"
#include "base/reader.h"
#include "codecs/magnitude.h"

/* A group ends after the row that brings it to this much work, of which a flag is 1. More makes leans smaller and
 * slower to reach. */
#define GROUP_WORK 12288
#define NUMBER_WORK 8

/* An id that some row of the group has had after its donors. */
typedef struct {
    uint64_t id;
    uint16_t uses, chances;
    uint8_t history; /* a bit for each of the last rows, the latest lowest */
} member;

typedef HC_ARRAY(member) members;

typedef struct {
    hc_tally donors;
    uint64_t last_donor;
    hc_node is_near, has_more[2], ascending;
    bool had_more;
    hc_difference near;
    hc_magnitude back, count, gaps[2];
    hc_node used[8][4][2], any_used[8];
    uint64_t work;
    members known, merged;
    hc_u64s fresh;
} lean_model;

static void clear_model(lean_model *model) {
    memset(model, 0, offsetof(lean_model, known));
    model->known.count = 0;
}

static void free_model(lean_model *model) {
    HC_ARRAY_FREE(&model->known);
    HC_ARRAY_FREE(&model->merged);
    HC_ARRAY_FREE(&model->fresh);
}

static bool out_of_memory(const lean_model *model) {
    return model->known.failed || model->merged.failed || model->fresh.failed;
}

static bool may_lean(uint64_t id, uint64_t reference, uint64_t lean) { return lean > reference && lean < id; }

bool hc_leans_fit(const hc_item *item, const hc_u64s *leans) {
    bool fit = leans->count >= item->donors && leans->count - item->donors <= item->id &&
               leans->count <= (item->reference ? HC_MOST_LEANS : 0);
    for (size_t i = 0; fit && i < leans->count; i++) fit = may_lean(item->id, item->reference, leans->at[i]);
    return fit;
}

/* One that the group has had, one near the last that was new, or one so far back. */
static uint64_t code_donor(hc_coder *coder, lean_model *model, uint64_t id, uint64_t donor) {
    model->work += NUMBER_WORK;
    if (hc_tally_code(coder, &model->donors, &donor)) return donor;
    uint64_t step = donor - model->last_donor;
    if (hc_code_flag(coder, &model->is_near, hc_absolute(step) < (id - donor) / 16)) {
        donor = model->last_donor + hc_code_difference(coder, &model->near, step);
    } else {
        donor = id - 1 - hc_code_magnitude(coder, &model->back, id - 1 - donor);
    }
    hc_tally_add(&model->donors, donor);
    return model->last_donor = donor;
}

/* A flag for each known id. The encoder gathers those of `given` that are not known in model->fresh. */
static void code_known(hc_coder *coder, lean_model *model, const uint64_t *given, size_t count) {
    size_t at = 0;
    unsigned changed = 0;
    model->fresh.count = 0;
    for (size_t i = 0; i < model->known.count; i++) {
        member *one = &model->known.at[i];
        for (; at < count && given[at] < one->id; at++) HC_PUSH(&model->fresh, given[at]);
        unsigned share = 8U * one->uses / (one->chances + 1U);
        unsigned used = hc_code_child(coder, &model->used[share][one->history & 3][changed], &model->any_used[share],
                                      at < count && given[at] == one->id);
        at += used;
        changed = used != (one->history & 1U);
        *one = (member){one->id, (uint16_t)(one->uses + used), (uint16_t)(one->chances + 1),
                        (uint8_t)(2U * one->history + used)};
    }
    for (; at < count; at++) HC_PUSH(&model->fresh, given[at]);
    model->work += model->known.count;
}

static bool code_fresh(hc_coder *coder, lean_model *model, uint64_t id, uint64_t reference) {
    uint64_t count = hc_code_magnitude(coder, &model->count, model->fresh.count), last = reference, gap = 0;
    if (count > hc_min(id, HC_MOST_LEANS)) return false;
    for (size_t i = 0; i < count; i++) {
        gap = hc_code_magnitude(coder, &model->gaps[gap > 15], coder->decoding ? 0 : model->fresh.at[i] - last - 1);
        last += gap + 1;
        if (gap >= id || last >= id) return false;
        if (coder->decoding) HC_PUSH(&model->fresh, last);
    }
    model->work += NUMBER_WORK * count;
    return true;
}

static void merge_fresh(lean_model *model) {
    members *known = &model->known, merged = model->merged;
    const hc_u64s *fresh = &model->fresh;
    merged.count = 0;
    bool room = HC_RESERVE(&merged, known->count + fresh->count + 1);
    for (size_t i = 0, j = 0; room && (i < known->count || j < fresh->count);) {
        bool old = j == fresh->count || (i < known->count && known->at[i].id < fresh->at[j]);
        merged.at[merged.count++] = old ? known->at[i++] : (member){fresh->at[j++], 1, 1, 1};
    }
    model->merged = *known;
    *known = merged;
}

/* The leans after the donors. The encoder gives them, and the decoder appends them to `out`. */
static bool code_others(hc_coder *coder, lean_model *model, uint64_t id, uint64_t reference, const uint64_t *given,
                        size_t count, hc_u64s *out) {
    bool ascending = true;
    for (size_t i = 1; i < count; i++) ascending &= given[i - 1] < given[i];
    if (!hc_code_flag(coder, &model->ascending, ascending)) {
        uint64_t total = hc_code_magnitude(coder, &model->count, count);
        if (total > hc_min(id, HC_MOST_LEANS)) return false;
        for (size_t i = 0; i < total; i++) {
            uint64_t lean = code_donor(coder, model, id, i < count ? given[i] : 0);
            if (!may_lean(id, reference, lean)) return false;
            if (out) HC_PUSH(out, lean);
        }
        return true;
    }
    code_known(coder, model, given, count);
    if (!code_fresh(coder, model, id, reference)) return false;
    merge_fresh(model);
    for (size_t i = 0; out && i < model->known.count; i++)
        if (model->known.at[i].history & 1) HC_PUSH(out, model->known.at[i].id);
    return true;
}

/* The encoder has `given`, and the decoder `out`. */
static bool code_row(hc_coder *coder, lean_model *model, uint64_t id, const hc_row *row, const hc_u64s *given,
                     hc_u64s *out) {
    if (!row->reference) return true;
    for (size_t i = 0; i < row->donors; i++) {
        uint64_t donor = code_donor(coder, model, id, given ? given->at[i] : 0);
        if (out) HC_PUSH(out, donor);
    }
    size_t more = given ? given->count - row->donors : 0;
    model->had_more = hc_code_flag(coder, &model->has_more[model->had_more], more > 0);
    return !model->had_more ||
           code_others(coder, model, id, row->reference, more ? given->at + row->donors : NULL, more, out);
}

struct hc_lean_writer {
    lean_model model;
    hc_coder coder;
    size_t rows; /* in the open group */
    hc_buffer open, closed;
};

static void start_group(hc_lean_writer *writer) {
    clear_model(&writer->model);
    writer->rows = writer->open.size = 0;
    writer->coder = hc_coder_encoding(&writer->open);
}

hc_lean_writer *hc_lean_writer_create(void) {
    hc_lean_writer *writer = calloc(1, sizeof *writer);
    if (writer) start_group(writer);
    return writer;
}

void hc_lean_writer_free(hc_lean_writer *writer) {
    if (!writer) return;
    free_model(&writer->model);
    hc_buffer_free(&writer->open);
    hc_buffer_free(&writer->closed);
    free(writer);
}

bool hc_leans_add(hc_lean_writer *writer, uint64_t id, const hc_row *row, const hc_u64s *leans) {
    if (writer->model.work >= GROUP_WORK) {
        hc_coder_finish(&writer->coder);
        hc_buffer_put_varint(&writer->closed, writer->rows);
        hc_buffer_put_sized(&writer->closed, hc_buffer_bytes(&writer->open));
        start_group(writer);
    }
    writer->rows++;
    return code_row(&writer->coder, &writer->model, id, row, leans, NULL) && !out_of_memory(&writer->model);
}

bool hc_leans_finish(hc_lean_writer *writer, hc_buffer *out) {
    hc_coder_finish(&writer->coder);
    if (writer->open.size) {
        hc_buffer_put_varint(&writer->closed, 0);
        hc_buffer_append(&writer->closed, writer->open.data, writer->open.size);
    }
    hc_buffer_append(out, writer->closed.data, writer->closed.size);
    writer->closed.size = 0;
    start_group(writer);
    return !writer->open.failed && !writer->closed.failed;
}

/* Sets the first row of the group that has `wanted`, and lowers *limit to its end. */
static bool find_group(hc_bytes section, size_t wanted, size_t *first, size_t *limit, hc_bytes *coded) {
    hc_reader reader = hc_reader_of(section);
    for (*first = 0;;) {
        size_t rows = reader.left ? hc_read_bounded(&reader, HC_PAGE_ITEMS) : 0;
        *coded = rows ? hc_read_sized(&reader) : hc_read_bytes(&reader, reader.left);
        if (rows && wanted < *first + rows) *limit = hc_min(*limit, *first + rows);
        if (!rows || wanted < *first + rows) return !reader.failed;
        *first += rows;
    }
}

hc_status hc_leans_decode(hc_bytes section, uint64_t first_id, const hc_row *rows, size_t wanted, size_t limit,
                          hc_lean_group *group, hc_error *error) {
    lean_model *model = calloc(1, sizeof *model);
    if (!model) return hc_fail_memory(error);
    hc_bytes coded;
    hc_u64s *ids = &group->ids;
    bool sound = find_group(section, wanted, &group->first, &limit, &coded);
    hc_coder coder = hc_coder_decoding(coded);
    group->count = ids->count = 0;
    for (size_t row = group->first; sound && row < limit; row++) {
        size_t start = ids->count;
        sound = model->work < GROUP_WORK && code_row(&coder, model, first_id + row, &rows[row], NULL, ids);
        for (size_t i = start; sound && i < ids->count; i++)
            sound = may_lean(first_id + row, rows[row].reference, ids->at[i]);
        group->ends[group->count++] = (uint32_t)ids->count;
    }
    bool failed = out_of_memory(model) || ids->failed;
    free_model(model);
    free(model);
    if (failed || !sound) group->count = 0;
    return failed ? hc_fail_memory(error) : sound ? HC_OK : hc_fail_damaged(error, "list of leans");
}
