/* The state file has three sections of 64-bit numbers: the fields of `header`, the chain of each segment of the pool,
 * and that of each generation of the panel. A lock on the folder keeps a reader from meeting a state whose files a
 * writer has just replaced. */
#include <fcntl.h>
#include <sys/file.h>
#include <unistd.h>

#include "diff/index.h"
#include "ops/cohort_parts.h"

enum { HEADER, SEGMENTS, PANELS, SECTIONS };

typedef struct {
    hc_epoch tip;
    uint64_t last_member;
    uint64_t seen;
} header;

static int lock_folder(const hc_cohort *cohort, int operation) {
    int fd = cohort->folder ? open(cohort->folder, O_RDONLY | O_DIRECTORY | O_CLOEXEC) : -1;
    int ignored = fd < 0 ? 0 : hc_lock_file(fd, operation); /* without it, the worst is a needless rebuild */
    (void)ignored;
    return fd;
}

static hc_image_place state_place(const hc_cohort *cohort) {
    return hc_cache_place(cohort->folder, HC_CACHE_STATE, cohort->reference.chain);
}

/* NULL unless it is whole and describes this very store. */
static hc_image *open_state(const hc_cohort *cohort, header *head) {
    hc_image_place place = state_place(cohort);
    hc_image *state = hc_cache_open(&place);
    bool sound = state && state->sections[HEADER].size == sizeof *head;
    for (unsigned i = 0; sound && i < SECTIONS; i++)
        sound = hc_image_check(state, state->sections[i].data, state->sections[i].size);
    if (sound) {
        hc_item item;
        hc_error ignored;
        memcpy(head, state->sections[HEADER].data, sizeof *head);
        sound = hc_shelf_item(cohort->store, head->last_member, &item, &ignored) == HC_OK &&
                item.chain == head->tip.chain && hc_shelf_item(cohort->store, head->seen, &item, &ignored) == HC_OK;
        /* A store that was put back from a backup may have other samples under the ids that were passed over. */
        if (sound && item.chain != head->tip.chain) head->seen = head->last_member;
    }
    if (sound) return state;
    hc_image_free(state);
    return NULL;
}

bool hc_cohort_panel(hc_cohort *cohort, uint64_t time, hc_panel_view *view) {
    *view = (hc_panel_view){NULL, hc_panel_lanes(time)};
    if (time == 0) return true;
    hc_generation *generation = &cohort->panels.at[hc_panel_generation(time)];
    if (!generation->image) {
        hc_image_place place = hc_cache_place(cohort->folder, HC_CACHE_PANEL, generation->chain);
        for (size_t i = 0; i + 1 < cohort->panels.count; i++) { /* one old generation at a time is enough */
            hc_generation *other = &cohort->panels.at[i];
            if (!other->image || hc_image_in_memory(other->image)) continue;
            hc_image_free(other->image);
            other->image = NULL;
        }
        generation->image = hc_cache_open(&place);
    }
    view->image = generation->image;
    cohort->broken |= !view->image;
    return view->image != NULL;
}

static bool load_parts(hc_cohort *cohort, const hc_image *state) {
    hc_bytes segments = state->sections[SEGMENTS], panels = state->sections[PANELS];
    for (size_t at = 0; at < segments.size; at += 8) {
        hc_image_place place = hc_cache_place(cohort->folder, HC_CACHE_BASES, hc_load64(segments.data + at));
        hc_image *image =
            HC_RESERVE(&cohort->segments, 1) && HC_RESERVE(&cohort->chains, 1) ? hc_cache_open(&place) : NULL;
        if (!image) return false;
        uint64_t start = cohort->segments.at[cohort->segments.count - 1].end;
        if (cohort->segments.count == 1) start = hc_item_after(&cohort->reference).source_size;
        cohort->segments.at[cohort->segments.count++] = hc_segment_of(image, start);
        cohort->chains.at[cohort->chains.count++] = hc_load64(segments.data + at);
    }
    for (size_t at = 0; at < panels.size; at += 8)
        HC_PUSH(&cohort->panels, (hc_generation){hc_load64(panels.data + at), NULL});
    hc_panel_view newest;
    return !cohort->panels.failed && hc_cohort_panel(cohort, cohort->tip.panel_time, &newest);
}

void hc_cohort_load(hc_cohort *cohort) {
    header head;
    int lock = lock_folder(cohort, LOCK_SH);
    hc_image *state = lock < 0 ? NULL : open_state(cohort, &head);
    if (state) {
        cohort->tip = head.tip;
        cohort->last_member = head.last_member;
        cohort->seen = head.seen;
        cohort->broken = !load_parts(cohort, state);
    }
    hc_image_free(state);
    if (lock >= 0) close(lock);
}

static bool save_parts(hc_cohort *cohort) {
    for (size_t i = 1; i < cohort->segments.count; i++) {
        const hc_segment *segment = &cohort->segments.at[i];
        hc_image_place bases = hc_segment_place(cohort, i, HC_CACHE_BASES),
                       index = hc_segment_place(cohort, i, HC_CACHE_INDEX);
        if (!hc_cache_save(segment->image, &bases)) return false;
        if (segment->index) (void)hc_cache_save(segment->index->image, &index);
    }
    for (size_t i = 0; i < cohort->panels.count; i++) {
        hc_generation *generation = &cohort->panels.at[i];
        hc_image_place place = hc_cache_place(cohort->folder, HC_CACHE_PANEL, generation->chain);
        if (generation->image && !hc_cache_save(generation->image, &place)) return false;
        if (i + 1 == cohort->panels.count) break;
        hc_image_free(generation->image);
        generation->image = NULL;
    }
    return true;
}

static void save_state(const hc_cohort *cohort) {
    hc_image_place place = state_place(cohort), in_memory = {.tag = place.tag};
    hc_u64s chains = {0};
    hc_image_writer *writer;
    hc_image *state = NULL;
    hc_error ignored;
    size_t segments = cohort->chains.count - 1;
    for (size_t i = 1; i <= segments; i++) HC_PUSH(&chains, cohort->chains.at[i]);
    for (size_t i = 0; i < cohort->panels.count; i++) HC_PUSH(&chains, cohort->panels.at[i].chain);
    if (HC_RESERVE(&chains, 1) && hc_image_begin(&writer, &in_memory, &ignored) == HC_OK) {
        hc_image_put_section(writer, &(header){cohort->tip, cohort->last_member, cohort->seen}, sizeof(header));
        hc_image_put_section(writer, chains.at, 8 * segments);
        hc_image_put_section(writer, chains.at + segments, 8 * cohort->panels.count);
        if (hc_image_finish(writer, &state, &ignored) == HC_OK && hc_image_save(state, place.folder, place.name) == 0)
            (void)hc_cache_sweep(cohort->folder, chains.at, chains.count, false);
    }
    hc_image_free(state);
    HC_ARRAY_FREE(&chains);
}

void hc_cohort_save(hc_cohort *cohort) {
    if (!cohort->unsaved || cohort->store->uncommitted || hc_cohort_damaged(cohort)) return;
    header head;
    hc_cache_make_folder(cohort->folder ? cohort->store->cache : NULL);
    hc_cache_make_folder(cohort->folder);
    int lock = lock_folder(cohort, LOCK_EX);
    if (lock < 0) return;
    hc_image *state = open_state(cohort, &head);
    bool overtaken = state && head.last_member > cohort->last_member;
    if (!overtaken && save_parts(cohort)) save_state(cohort);
    cohort->unsaved = false;
    hc_image_free(state);
    close(lock);
}

void hc_cohort_reset(hc_cohort *cohort, bool erase) {
    while (cohort->segments.count > 1) hc_segment_free(&cohort->segments.at[--cohort->segments.count]);
    while (cohort->panels.count) hc_image_free(cohort->panels.at[--cohort->panels.count].image);
    cohort->chains.count = cohort->segments.count;
    cohort->tip = hc_item_after(&cohort->reference);
    cohort->seen = cohort->last_member = cohort->reference.id;
    cohort->broken = cohort->unsaved = false;

    int lock = erase ? lock_folder(cohort, LOCK_EX) : -1;
    if (lock < 0) return;
    hc_image_place state = state_place(cohort);
    hc_cache_remove(&state);
    (void)hc_cache_sweep(cohort->folder, NULL, 0, false);
    close(lock);
}
