/* An item is known by its checksum, or else by its name. A backup has the order of the store, so one of which nothing
 * is left is taken for the backup's item between the same neighbours. */
#include "ops/salvage.h"

/* Of a backup's items with this content that have no place yet, that of this name, or else the first. */
static uint64_t by_content(const hc_backup *backup, const hc_u64s *places, const hc_item *ours) {
    hc_item theirs;
    uint64_t found = 0;
    for (size_t next = 0; hc_backup_next(backup, ours->checksum, &next, &theirs);) {
        if (places->at[theirs.id]) continue;
        if (strcmp(theirs.name, ours->name) == 0) return theirs.id;
        if (!found) found = theirs.id;
    }
    return found;
}

static uint64_t by_name(const hc_backup *backup, const hc_u64s *places, hc_item *ours) {
    hc_item theirs;
    hc_error ignored;
    if (hc_shelf_find(backup->file, ours->name, &theirs, &ignored) != HC_OK || !theirs.id || places->at[theirs.id])
        return 0;
    ours->checksum = theirs.checksum;
    return theirs.id;
}

static void pair_up(hc_salvage *s, uint64_t id, size_t backup, uint64_t theirs, uint64_t checksum) {
    hc_salvaged *one = &s->items.at[id];
    s->places[backup].at[theirs] = id;
    if (one->known == HC_KNOWN_LINE || one->theirs) return;
    *one = (hc_salvaged){checksum, theirs, (uint8_t)backup, one->known, .guessed = one->known < HC_KNOWN_CONTENT};
}

static hc_status place_known(hc_salvage *s, size_t backup, hc_error *error) {
    hc_item item;
    hc_known known;
    for (uint64_t id = 1; id < s->items.count; id++) {
        const hc_salvaged *one = &s->items.at[id];
        HC_TRY(hc_remains_item(s->remains, id, &item, &s->leans, &known, error));
        item.checksum = one->checksum;
        uint64_t theirs = 0;
        if (known >= HC_KNOWN_CONTENT || one->theirs) {
            theirs = by_content(&s->backups[backup], &s->places[backup], &item);
        } else if (known == HC_KNOWN_NAME) {
            theirs = by_name(&s->backups[backup], &s->places[backup], &item);
        }
        if (theirs) pair_up(s, id, backup, theirs, item.checksum);
    }
    return HC_OK;
}

/* The backup's items from `first` up to `end` have no place. Gives them the ids from `id` up to `limit` that are free.
 */
static void fill_gap(hc_salvage *s, size_t backup, uint64_t first, uint64_t end, uint64_t id, uint64_t limit) {
    hc_item item;
    hc_error ignored;
    for (uint64_t theirs = first; theirs < end; theirs++) {
        if (hc_shelf_item(s->backups[backup].file, theirs, &item, &ignored) != HC_OK || item.external) continue;
        while (id < hc_min(limit, s->items.count) &&
               (s->items.at[id].known != HC_KNOWN_NOTHING || s->items.at[id].theirs))
            id++;
        if (id == s->items.count && !s->summary.count_is_sure) HC_PUSH(&s->items, (hc_salvaged){0});
        if (id < hc_min(limit, s->items.count)) pair_up(s, id, backup, theirs, item.checksum);
    }
}

static void place_rest(hc_salvage *s, size_t backup) {
    const hc_u64s *places = &s->places[backup];
    for (uint64_t first = 1, end; first < places->count; first = end + 1) {
        for (end = first; end < places->count && !places->at[end];) end++;
        fill_gap(s, backup, first, end, places->at[first - 1] + 1, end < places->count ? places->at[end] : UINT64_MAX);
    }
}

hc_status hc_salvage_identify(hc_salvage *s, hc_error *error) {
    hc_item item;
    hc_known known;
    HC_PUSH(&s->items, (hc_salvaged){0});
    for (uint64_t id = 1; id <= s->summary.count; id++) {
        HC_TRY(hc_remains_item(s->remains, id, &item, &s->leans, &known, error));
        HC_PUSH(&s->items, (hc_salvaged){item.checksum, .known = (uint8_t)known});
    }
    for (size_t backup = 0; backup < s->backup_count; backup++) {
        hc_u64s *places = &s->places[backup];
        while (places->count <= hc_shelf_count(s->backups[backup].file) && !places->failed) HC_PUSH(places, 0);
        if (places->failed || s->items.failed) return hc_fail_memory(error);
        HC_TRY(place_known(s, backup, error));
        place_rest(s, backup);
    }
    return s->items.failed ? hc_fail_memory(error) : HC_OK;
}
