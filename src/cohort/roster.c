/* The index is one section of sorted postings, each a key above the place of a reference in the roster. It is named
 * after all the references, so adding one costs nothing until the next `put`. */
#include "cohort/roster.h"

#include "shelf/cache.h"

/* The index is made a range of keys at a time, and each pass opens every signature. */
#define POSTINGS_PER_PASS ((uint64_t)1 << 16)
#define MOST_PASSES 32
/* More than so many references that are all but equal are not worth telling apart. */
#define LONGEST_LIST 16
/* Fewer keys than this may be shared by chance. */
#define TELLING_HITS 3
/* To share none of fewer keys than this is no proof that a reference is unrelated. */
#define TELLING_TRIES 32
#define WHOLE 1000000

hc_status hc_roster_add(hc_roster *roster, const hc_item *reference, hc_error *error) {
    if (roster->references.count >> HC_KEY_SHIFT)
        return hc_fail(error, HC_ERR_LIMIT, "there are too many references to choose from; name one with --ref");
    HC_PUSH(&roster->references, (hc_listed_reference){reference->id, reference->pooled});
    roster->chain = hc_chain(roster->chain, reference->chain);
    return roster->references.failed ? hc_fail_memory(error) : HC_OK;
}

static hc_status gather(const hc_roster *roster, size_t place, uint64_t low, uint64_t high, hc_u64s *postings,
                        hc_error *error) {
    for (unsigned attempt = 0; attempt < HC_HEAL_ATTEMPTS; attempt++) {
        hc_image *signature;
        size_t first, end;
        HC_TRY(hc_signature_of(roster->store, roster->references.at[place].id, attempt > 0, &signature, error));
        const uint64_t *entries = (const uint64_t *)signature->sections->data;
        bool sound = hc_image_find(signature, 0, sizeof *entries, low, high, &first, &end);
        for (size_t i = first; sound && i < end; i++) HC_PUSH(postings, hc_key_of(entries[i]) | place);
        hc_image_free(signature);
        hc_references_trim(roster->store);
        if (sound) return postings->failed ? hc_fail_memory(error) : HC_OK;
    }
    return hc_fail_damaged(error, "cache, again and again; check the disk");
}

static hc_status write_range(const hc_roster *roster, uint64_t low, uint64_t high, hc_u64s *postings,
                             hc_image_writer *writer, hc_error *error) {
    postings->count = 0;
    for (size_t i = 0; i < roster->references.count; i++) {
        HC_TRY(hc_report_progress(roster->store, (hc_progress){"indexing", "the references", 0, 0}, error));
        HC_TRY(gather(roster, i, low, high, postings, error));
    }
    if (!HC_RESERVE(postings, postings->count + 1)) return hc_fail_memory(error);
    hc_sort(postings->at, postings->at + postings->count, postings->count, HC_KEY_SHIFT);
    hc_image_append(writer, postings->at, postings->count * sizeof *postings->at);
    return HC_OK;
}

static hc_status make_index(hc_roster *roster, const hc_image_place *place, hc_error *error) {
    hc_image_writer *writer;
    hc_u64s postings = {0};
    uint64_t total = 0;
    for (size_t i = 0; i < roster->references.count; i++) total += hc_signature_size(roster->references.at[i].bases);
    uint64_t passes = hc_min(total / POSTINGS_PER_PASS + 1, MOST_PASSES), width = hc_key_of(UINT64_MAX / passes);
    HC_TRY(hc_image_begin(&writer, place, error));
    hc_status status = HC_OK;
    for (uint64_t i = 1; i <= passes && status == HC_OK; i++)
        status = write_range(roster, (i - 1) * width, i < passes ? i * width : UINT64_MAX, &postings, writer, error);
    HC_ARRAY_FREE(&postings);
    hc_image_end_section(writer);
    if (status == HC_OK) return hc_image_finish(writer, &roster->index, error);
    hc_image_abandon(writer);
    return status;
}

hc_status hc_roster_prepare(hc_roster *roster, hc_error *error) {
    if (roster->index && !roster->index->damaged) return HC_OK;
    hc_image_place place = hc_cache_place(roster->store->cache, HC_CACHE_ROSTER, roster->chain);
    hc_image *damaged = roster->index;
    roster->index = damaged ? NULL : hc_cache_open(&place);
    hc_image_free(damaged);
    if (roster->index) return HC_OK;
    hc_cache_make_folder(place.folder);
    hc_cache_remove(&place);
    HC_TRY(make_index(roster, &place, error));
    hc_image *saved = hc_cache_save(roster->index, &place) ? hc_cache_open(&place) : NULL;
    if (!saved) return HC_OK;
    hc_image_free(roster->index);
    roster->index = saved;
    return HC_OK;
}

/* Of a sample's keys, how many a reference's signature has, and how many are rare enough that it could. */
typedef struct {
    uint64_t hits;
    uint64_t tries;
} tally;

/* About two standard errors, in keys. */
static uint64_t doubt(tally t) {
    uint64_t variance = hc_min(t.hits, t.tries - hc_min(t.hits, t.tries)), root = 0;
    while (root * root < variance) root++;
    return 2 * root + TELLING_HITS;
}

static uint64_t share(uint64_t hits, uint64_t tries) { return hits * WHOLE / (tries + 1); }

static void count_hits(const hc_roster *roster, const hc_u64s *signature, tally *tallies) {
    const uint64_t *postings = (const uint64_t *)roster->index->sections->data;
    uint64_t tries[HC_RARITIES] = {0};
    for (size_t i = 0, at, end; i < signature->count; i++) {
        uint64_t key = hc_key_of(signature->at[i]);
        tries[signature->at[i] - key]++;
        if (!hc_image_find(roster->index, 0, sizeof key, key, key + roster->references.count, &at, &end)) return;
        for (; at < end; at++) tallies[postings[at] - key].hits++;
    }
    for (unsigned rarity = HC_RARITIES - 1; rarity; rarity--) tries[rarity - 1] += tries[rarity];
    for (size_t i = 0; i < roster->references.count; i++)
        tallies[i].tries = tries[hc_least_rarity(roster->references.at[i].bases)];
}

/* Where no reference stands out, the list is of all that the signature could have missed. */
static void list_doubtful(const hc_roster *roster, const tally *tallies, hc_shortlist *list) {
    for (size_t i = 0; i < roster->references.count; i++)
        if (tallies[i].hits || tallies[i].tries < TELLING_TRIES || roster->references.count <= LONGEST_LIST)
            HC_PUSH(list, (hc_pair){roster->references.at[i].id, 0});
    if (!list->count) HC_PUSH(list, (hc_pair){roster->references.at->id, 0});
}

static void drop_worst(hc_shortlist *list) {
    size_t worst = 0;
    for (size_t i = 1; i < list->count; i++)
        if (list->at[i].value <= list->at[worst].value) worst = i;
    memmove(list->at + worst, list->at + worst + 1, (--list->count - worst) * sizeof *list->at);
}

static void list_best(const hc_roster *roster, const tally *tallies, hc_shortlist *list) {
    uint64_t least = 0;
    for (const tally *t = tallies; t < tallies + roster->references.count; t++)
        least = hc_max(least, share(t->hits - hc_min(doubt(*t), t->hits), t->tries));
    for (size_t i = 0; i < roster->references.count; i++) {
        tally t = tallies[i];
        if (!t.hits || share(t.hits + doubt(t), t.tries) < least) continue;
        HC_PUSH(list, (hc_pair){roster->references.at[i].id, share(t.hits, t.tries)});
        if (list->count > LONGEST_LIST) drop_worst(list);
    }
}

hc_status hc_roster_shortlist(const hc_roster *roster, const hc_u64s *signature, hc_shortlist *list, hc_error *error) {
    tally *tallies = calloc(roster->references.count, sizeof *tallies);
    if (!tallies) return hc_fail_memory(error);
    bool telling = false;
    count_hits(roster, signature, tallies);
    for (size_t i = 0; i < roster->references.count; i++) telling |= tallies[i].hits >= TELLING_HITS;
    list->count = 0;
    (telling ? list_best : list_doubtful)(roster, tallies, list);
    free(tallies);
    return list->failed ? hc_fail_memory(error) : HC_OK;
}

void hc_roster_free(hc_roster *roster) {
    hc_image_free(roster->index);
    HC_ARRAY_FREE(&roster->references);
}
