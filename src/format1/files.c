/* The state file has three sections of 64-bit numbers: the fields of `header`, the chain of each segment of the pool,
 * and that of each generation of the panel. A lock on the folder keeps a reader from meeting a state whose files a
 * writer has just replaced. */
#include <fcntl.h>
#include <sys/file.h>
#include <unistd.h>

#include "diff/index.h"
#include "format1/parts.h"

enum { HEADER, SEGMENTS, PANELS, SECTIONS };

typedef struct {
    hc_epoch tip;
    uint64_t last_member;
    uint64_t seen;
} header;

static int lock_folder(const hc_history *history, int operation) {
    int fd = history->folder ? open(history->folder, O_RDONLY | O_DIRECTORY | O_CLOEXEC) : -1;
    int ignored = fd < 0 ? 0 : hc_lock_file(fd, operation); /* without it, the worst is a needless rebuild */
    (void)ignored;
    return fd;
}

static hc_image_place state_place(const hc_history *history) {
    return hc_cache_place(history->folder, HC_CACHE_STATE, history->reference->item.chain);
}

/* NULL unless it is whole and describes this very store. */
static hc_image *open_state(const hc_history *history, header *head) {
    hc_image_place place = state_place(history);
    hc_image *state = hc_cache_open(&place);
    bool sound = state && state->sections[HEADER].size == sizeof *head;
    for (unsigned i = 0; sound && i < SECTIONS; i++)
        sound = hc_image_check(state, state->sections[i].data, state->sections[i].size);
    if (sound) {
        hc_item item;
        hc_error ignored;
        memcpy(head, state->sections[HEADER].data, sizeof *head);
        sound = hc_shelf_item(history->store, head->last_member, &item, &ignored) == HC_OK &&
                item.chain == head->tip.chain && hc_shelf_item(history->store, head->seen, &item, &ignored) == HC_OK;
        /* A store that was put back from a backup may have other samples under the ids that were passed over. */
        if (sound && item.chain != head->tip.chain) head->seen = head->last_member;
    }
    if (sound) return state;
    hc_image_free(state);
    return NULL;
}

bool hc_history_panel(hc_history *history, uint64_t time, hc_panel_view *view) {
    *view = (hc_panel_view){NULL, hc_panel_lanes(time)};
    if (time == 0) return true;
    hc_generation *generation = &history->panels.at[hc_panel_generation(time)];
    if (!generation->image) {
        hc_image_place place = hc_cache_place(history->folder, HC_CACHE_PANEL, generation->chain);
        for (size_t i = 0; i + 1 < history->panels.count; i++) { /* one old generation at a time is enough */
            hc_generation *other = &history->panels.at[i];
            if (!other->image || hc_image_in_memory(other->image)) continue;
            hc_image_free(other->image);
            other->image = NULL;
        }
        generation->image = hc_cache_open(&place);
    }
    view->image = generation->image;
    history->broken |= !view->image;
    return view->image != NULL;
}

static bool load_parts(hc_history *history, const hc_image *state) {
    hc_bytes segments = state->sections[SEGMENTS], panels = state->sections[PANELS];
    for (size_t at = 0; at < segments.size; at += 8) {
        hc_image_place place = hc_cache_place(history->folder, HC_CACHE_BASES, hc_load64(segments.data + at));
        hc_image *image =
            HC_RESERVE(&history->segments, 1) && HC_RESERVE(&history->chains, 1) ? hc_cache_open(&place) : NULL;
        if (!image) return false;
        uint64_t start = history->segments.at[history->segments.count - 1].end;
        if (history->segments.count == 1) start = hc_item_after(&history->reference->item).source_size;
        history->segments.at[history->segments.count++] = hc_segment_of(image, start);
        history->chains.at[history->chains.count++] = hc_load64(segments.data + at);
    }
    for (size_t at = 0; at < panels.size; at += 8)
        HC_PUSH(&history->panels, (hc_generation){hc_load64(panels.data + at), NULL});
    hc_panel_view newest;
    return !history->panels.failed && hc_history_panel(history, history->tip.panel_time, &newest);
}

void hc_history_load(hc_history *history) {
    header head;
    int lock = lock_folder(history, LOCK_SH);
    hc_image *state = lock < 0 ? NULL : open_state(history, &head);
    if (state) {
        history->tip = head.tip;
        history->last_member = head.last_member;
        history->seen = head.seen;
        history->broken = !load_parts(history, state);
    }
    hc_image_free(state);
    if (lock >= 0) close(lock);
}

static bool is_damaged(const hc_image *image) { return image && image->damaged; }

bool hc_history_damaged(const hc_history *history) {
    bool damaged = history->broken;
    for (size_t i = 1; i < history->segments.count; i++) damaged |= is_damaged(history->segments.at[i].image);
    for (size_t i = 0; i < history->panels.count; i++) damaged |= is_damaged(history->panels.at[i].image);
    return damaged;
}

static bool save_parts(hc_history *history) {
    for (size_t i = 1; i < history->segments.count; i++) {
        const hc_segment *segment = &history->segments.at[i];
        hc_image_place bases = hc_cache_place(history->folder, HC_CACHE_BASES, history->chains.at[i]);
        if (!hc_cache_save(segment->image, &bases)) return false;
    }
    for (size_t i = 0; i < history->panels.count; i++) {
        hc_generation *generation = &history->panels.at[i];
        hc_image_place place = hc_cache_place(history->folder, HC_CACHE_PANEL, generation->chain);
        if (generation->image && !hc_cache_save(generation->image, &place)) return false;
        if (i + 1 == history->panels.count) break;
        hc_image_free(generation->image);
        generation->image = NULL;
    }
    return true;
}

static void save_state(const hc_history *history) {
    hc_image_place place = state_place(history), in_memory = {.tag = place.tag};
    hc_u64s chains = {0};
    hc_image_writer *writer;
    hc_image *state = NULL;
    hc_error ignored;
    size_t segments = history->chains.count - 1;
    for (size_t i = 1; i <= segments; i++) HC_PUSH(&chains, history->chains.at[i]);
    for (size_t i = 0; i < history->panels.count; i++) HC_PUSH(&chains, history->panels.at[i].chain);
    if (HC_RESERVE(&chains, 1) && hc_image_begin(&writer, &in_memory, &ignored) == HC_OK) {
        hc_image_put_section(writer, &(header){history->tip, history->last_member, history->seen}, sizeof(header));
        hc_image_put_section(writer, chains.at, 8 * segments);
        hc_image_put_section(writer, chains.at + segments, 8 * history->panels.count);
        if (hc_image_finish(writer, &state, &ignored) == HC_OK && hc_image_save(state, place.folder, place.name) == 0)
            (void)hc_cache_sweep(history->folder, chains.at, chains.count, false);
    }
    hc_image_free(state);
    HC_ARRAY_FREE(&chains);
}

void hc_history_save(hc_history *history) {
    if (!history->unsaved || hc_history_damaged(history)) return;
    header head;
    hc_cache_make_folder(history->folder ? history->store->cache : NULL);
    hc_cache_make_folder(history->folder);
    int lock = lock_folder(history, LOCK_EX);
    if (lock < 0) return;
    hc_image *state = open_state(history, &head);
    bool overtaken = state && head.last_member > history->last_member;
    if (!overtaken && save_parts(history)) save_state(history);
    history->unsaved = false;
    hc_image_free(state);
    close(lock);
}

void hc_history_reset(hc_history *history, bool erase) {
    while (history->segments.count > 1) hc_segment_free(&history->segments.at[--history->segments.count]);
    while (history->panels.count) hc_image_free(history->panels.at[--history->panels.count].image);
    history->chains.count = history->segments.count;
    history->tip = hc_item_after(&history->reference->item);
    history->seen = history->last_member = history->reference->item.id;
    history->broken = history->unsaved = false;

    int lock = erase ? lock_folder(history, LOCK_EX) : -1;
    if (lock < 0) return;
    hc_image_place state = state_place(history);
    hc_cache_remove(&state);
    (void)hc_cache_sweep(history->folder, NULL, 0, false);
    close(lock);
}
