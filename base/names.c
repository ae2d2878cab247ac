#include "base/names.h"

#include "base/checksum.h"

static hc_bytes bytes_at(const hc_names *names, size_t index) {
    size_t start = names->starts.at[index];
    size_t end = index + 1 < names->starts.count ? names->starts.at[index + 1] : names->text.size;
    return (hc_bytes){names->text.data + start, end - start - 1};
}

/* The slot that has the name, or the empty one where it belongs. */
static uint32_t *slot_of(const hc_names *names, hc_bytes name) {
    for (size_t at = hc_checksum(name);; at++) {
        uint32_t *slot = &names->slots[at & (names->slot_count - 1)];
        if (!*slot || hc_bytes_equal(bytes_at(names, *slot - 1), name)) return slot;
    }
}

static bool enter(hc_names *names, size_t index) {
    uint32_t *slot = slot_of(names, bytes_at(names, index));
    if (*slot) return false;
    *slot = (uint32_t)index + 1;
    return true;
}

static bool make_room(hc_names *names) {
    if (2 * names->starts.count < names->slot_count) return true;
    size_t count = hc_max(4 * names->slot_count, 64);
    uint32_t *slots = names->starts.count < UINT32_MAX / 4 ? calloc(count, sizeof *slots) : NULL;
    if (!slots) return false;
    free(names->slots);
    names->slots = slots;
    names->slot_count = count;
    for (size_t i = 0; i < names->starts.count; i++) (void)enter(names, i);
    return true;
}

bool hc_names_add(hc_names *names, hc_bytes name) {
    names->failed |=
        !make_room(names) || !HC_RESERVE(&names->starts, 1) || !hc_buffer_reserve(&names->text, name.size + 1);
    if (names->failed) return false;
    names->starts.at[names->starts.count++] = names->text.size;
    hc_buffer_append(&names->text, name.data, name.size);
    hc_buffer_put_byte(&names->text, 0);
    return enter(names, names->starts.count - 1);
}

bool hc_names_find(const hc_names *names, hc_bytes name, size_t *index) {
    uint32_t found = names->slots ? *slot_of(names, name) : 0;
    *index = (size_t)found - 1;
    return found;
}

void hc_names_free(hc_names *names) {
    hc_buffer_free(&names->text);
    HC_ARRAY_FREE(&names->starts);
    free(names->slots);
    *names = (hc_names){0};
}
