#include "base/reader.h"
#include "lane/parts.h"

/* Up to this size a lane is read at once, and kept. */
#define SMALL_LANE ((size_t)32 << 10)
/* Of the varint before the head. */
#define LONGEST_SIZE 10
#define MOST_HEAD ((size_t)256 << 20)

/* A lane on its way in. */
typedef struct {
    hc_item item;
    hc_u64s leans;
    hc_buffer stored; /* all of the lane, or at least its head */
    hc_bytes start;   /* those, or what was adopted */
    hc_coder coder;
    uint64_t head_end;
    hc_schooling schooling;
    hc_directory directory;
    hc_lane_overlay own; /* only its head's model, unless the lane is joined */
} opening;

static void close_opening(opening *o) {
    HC_ARRAY_FREE(&o->leans);
    hc_buffer_free(&o->stored);
    HC_ARRAY_FREE(&o->directory.trails);
    HC_ARRAY_FREE(&o->directory.panes);
    free(o);
}

static opening *create_opening(void) {
    opening *o = malloc(sizeof *o);
    if (o) memset(&o->leans, 0, offsetof(opening, own) - offsetof(opening, leans));
    return o;
}

static hc_status read_start(opening *o, hc_store *store, uint64_t size, hc_error *error) {
    if (size > MOST_HEAD) return hc_fail_damaged(error, "lane");
    HC_TRY(hc_shelf_read(store, &o->item, o->item.stored_size - o->item.lane_size, size, &o->stored, error));
    o->start = hc_buffer_bytes(&o->stored);
    return HC_OK;
}

static hc_status start_coder(opening *o, hc_store *store, hc_error *error) {
    hc_reader reader = hc_reader_of(o->start);
    uint64_t size = o->item.joined ? o->item.lane_size : hc_read_bounded(&reader, o->item.lane_size);
    size_t skipped = o->start.size - reader.left;
    o->head_end = skipped + size;
    if (reader.failed || o->head_end > o->item.lane_size) return hc_fail_damaged(error, "lane");
    if (o->head_end > o->start.size) HC_TRY(read_start(o, store, o->head_end, error));
    o->coder = hc_coder_decoding(size ? (hc_bytes){o->start.data + skipped, size} : (hc_bytes){0});
    return HC_OK;
}

static hc_status fetch(opening *o, hc_family *family, uint64_t id, hc_error *error) {
    HC_TRY(hc_shelf_leans(family->root, id, false, &o->item, &o->leans, error));
    if (o->item.legacy || o->item.reference != family->id) return hc_fail_damaged(error, "catalogue");
    return read_start(o, family->root, o->item.lane_size <= SMALL_LANE ? o->item.lane_size : LONGEST_SIZE, error);
}

static hc_status find_model(hc_family *family, uint64_t id, unsigned depth, const hc_taught_model **model,
                            hc_error *error);

/* NOLINTNEXTLINE(misc-no-recursion): `depth` bounds it, here and below */
static hc_status read_model(opening *o, hc_family *family, unsigned depth, const hc_taught_model **model,
                            hc_error *error) {
    if (!hc_item_has_lane(&o->item)) return find_model(family, 0, depth, model, error);
    HC_TRY(start_coder(o, family->root, error));
    hc_code_schooling(&o->coder, &o->schooling);
    if (depth > HC_DEEPEST || (o->schooling.taught && o->leans.count <= o->item.donors))
        return hc_fail_damaged(error, "lane");
    uint64_t teacher = o->schooling.taught ? o->leans.at[o->item.donors] : 0;
    hc_status status = find_model(family, teacher, depth + 1, model, error);
    if (status != HC_OK && teacher) hc_shelf_blame(family->root, teacher, error);
    if (status != HC_OK || !o->schooling.has_lesson) return status;
    hc_taught_model *own = hc_family_copy(family, *model, sizeof *own);
    if (!own) return hc_fail_memory(error);
    hc_code_lesson(&o->coder, &own->model, NULL);
    own->lessons++;
    return (*model = hc_family_keep(family, HC_KEPT_MODEL, o->item.id, own)) ? HC_OK : hc_fail_memory(error);
}

/* NOLINTNEXTLINE(misc-no-recursion) */
static hc_status find_model(hc_family *family, uint64_t id, unsigned depth, const hc_taught_model **model,
                            hc_error *error) {
    if ((*model = hc_family_find(family, HC_KEPT_MODEL, id))) return HC_OK;
    if (!id) {
        hc_taught_model *built_in = hc_family_allocate(family, sizeof *built_in);
        if (!built_in) return hc_fail_memory(error);
        hc_lane_model_reset(&built_in->model);
        built_in->lessons = 0;
        return (*model = hc_family_keep(family, HC_KEPT_MODEL, id, built_in)) ? HC_OK : hc_fail_memory(error);
    }
    opening *o = create_opening();
    if (!o) return hc_fail_memory(error);
    hc_status status = fetch(o, family, id, error);
    if (status == HC_OK) status = read_model(o, family, depth, model, error);
    close_opening(o);
    return status;
}

hc_status hc_model_of(hc_family *family, uint64_t id, const hc_taught_model **model, hc_error *error) {
    return find_model(family, id, 0, model, error);
}

static hc_lane *create_lane(const opening *o, hc_family *family) {
    const hc_item *item = &o->item;
    size_t leans = o->leans.count * sizeof(uint64_t), links = item->donors * sizeof(hc_lane *);
    hc_lane *lane = hc_family_allocate(family, sizeof *lane + leans + links);
    if (!lane) return NULL;
    uint8_t *after = (uint8_t *)(lane + 1);
    if (leans) memcpy(after, o->leans.at, leans);
    *lane = (hc_lane){.names = {family, item->id, (const uint64_t *)after, o->leans.count, item->donors,
                                !item->manifest_size, item->joined},
                      .removed = item->removed,
                      .joins = item->joins,
                      .size = item->size,
                      .residues = item->residues,
                      .links = memset(after + leans, 0, links),
                      .offset = item->stored_size - item->lane_size};
    return lane;
}

static int compare_panes(const void *left, const void *right) {
    const hc_pane_entry *a = left, *b = right;
    return hc_pane_order(a->window, a->layer, b->window, b->layer);
}

static void sort_panes(hc_lane *lane) {
    for (size_t i = 1; i < lane->pane_count; i++) {
        if (compare_panes(&lane->panes[i - 1], &lane->panes[i]) <= 0) continue;
        qsort(lane->panes, lane->pane_count, sizeof *lane->panes, compare_panes);
        return;
    }
}

static hc_status read_directory(opening *o, hc_lane *lane, hc_error *error) {
    hc_directory *directory = &o->directory;
    hc_family *family = lane->names.family;
    hc_head_model *model = &o->own.model.head;
    if (o->item.joined) hc_lay_over(&o->coder, &o->own, &lane->model->model);
    if (!o->item.joined) *model = lane->model->model.head;
    if (o->item.joined && o->item.manifest_size) return hc_fail_damaged(error, "lane");
    HC_TRY(hc_code_directory(&o->coder, model, &lane->names, directory, hc_min(o->item.size, HC_MOST_LEGS), error));
    uint64_t offset = o->head_end;
    for (size_t i = 0; i < directory->trails.count; offset += directory->trails.at[i++].size)
        directory->trails.at[i].offset = offset;
    for (size_t i = 0; i < directory->panes.count; offset += directory->panes.at[i++].size)
        directory->panes.at[i].offset = offset;
    if (offset != o->item.lane_size) return hc_fail_damaged(error, "lane");
    lane->trail_count = directory->trails.count;
    lane->pane_count = directory->panes.count;
    lane->trails = hc_family_copy(family, directory->trails.at, lane->trail_count * sizeof *lane->trails);
    lane->panes = hc_family_copy(family, directory->panes.at, lane->pane_count * sizeof *lane->panes);
    if (!lane->trails || !lane->panes) return hc_fail_memory(error);
    sort_panes(lane);
    return HC_OK;
}

static hc_status read_lane(opening *o, hc_family *family, unsigned depth, hc_lane **result, hc_error *error) {
    hc_lane *lane = create_lane(o, family);
    if (!lane) return hc_fail_memory(error);
    HC_TRY(read_model(o, family, depth, &lane->model, error));
    lane->schooling = o->schooling;
    if (hc_item_has_lane(&o->item)) HC_TRY(read_directory(o, lane, error));
    if (o->item.joined) {
        HC_TRY(hc_decode_joined(lane, &o->coder, &o->own.model, depth, error));
    } else if (o->start.size == o->item.lane_size) {
        lane->bytes = hc_family_copy(family, o->start.data, o->start.size);
        if (!lane->bytes) return hc_fail_memory(error);
    }
    return (*result = hc_family_keep(family, HC_KEPT_LANE, o->item.id, lane)) ? HC_OK : hc_fail_memory(error);
}

hc_status hc_open_lane(hc_family *family, uint64_t id, unsigned depth, hc_lane **lane, hc_error *error) {
    if ((*lane = hc_family_find(family, HC_KEPT_LANE, id))) return HC_OK;
    opening *o = create_opening();
    if (!o) return hc_fail_memory(error);
    hc_status status = fetch(o, family, id, error);
    if (status == HC_OK) status = read_lane(o, family, depth, lane, error);
    close_opening(o);
    return status;
}

hc_status hc_lane_of(hc_family *family, uint64_t id, hc_lane **lane, hc_error *error) {
    return hc_open_lane(family, id, 0, lane, error);
}

hc_status hc_lane_adopt(hc_family *family, const hc_item *item, const hc_u64s *leans, hc_bytes bytes, hc_lane **lane,
                        hc_error *error) {
    opening *o = create_opening();
    if (!o) return hc_fail_memory(error);
    o->item = *item;
    o->leans = *leans;
    o->start = bytes;
    hc_status status = read_lane(o, family, 0, lane, error);
    o->leans = (hc_u64s){0};
    close_opening(o);
    return status;
}

hc_status hc_read_schooling(hc_store *store, const hc_item *item, hc_schooling *schooling, hc_error *error) {
    *schooling = (hc_schooling){0};
    if (!hc_item_has_lane(item)) return HC_OK;
    opening *o = create_opening();
    if (!o) return hc_fail_memory(error);
    o->item = *item;
    hc_status status = read_start(o, store, hc_min(item->lane_size, LONGEST_SIZE), error);
    if (status == HC_OK) status = start_coder(o, store, error);
    if (status == HC_OK) hc_code_schooling(&o->coder, schooling);
    close_opening(o);
    return status;
}
