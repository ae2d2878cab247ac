/* A run has three sections: postings, which are each a mark above an id; a directory of pairs, each an id and where its
 * sketch starts above its size; and the sketches. */
#include "cohort/marks.h"

#include "shelf/cache.h"

enum { POSTINGS, DIRECTORY, SKETCHES, SECTIONS };

#define SIZE_BITS 16
/* A run is merged with the one before until that is this many times its size. */
#define RATIO 4
/* A search guesses so many times where a mark is, and then looks around the last guess. */
#define GUESSES 3
#define POSTINGS_AT_ONCE 2048

hc_status hc_marks_add(hc_marks *marks, uint64_t id, const hc_u32s *own, hc_sketch sketch, hc_error *error) {
    for (size_t i = 0; i < own->count; i++) HC_PUSH(&marks->postings, (uint64_t)own->at[i] << 32 | id);
    if (sketch.count) HC_PUSH(&marks->directory, (hc_pair){id, marks->sketches.count << SIZE_BITS | sketch.count});
    for (size_t i = 0; i < sketch.count; i++) HC_PUSH(&marks->sketches, sketch.at[i]);
    return marks->postings.failed || marks->directory.failed || marks->sketches.failed ? hc_fail_memory(error) : HC_OK;
}

static size_t size_of(const hc_image *run) { return run->sections[POSTINGS].size + run->sections[SKETCHES].size; }

typedef struct {
    const uint64_t *at, *end;
} postings_left;

static postings_left postings_of(hc_bytes section) {
    const uint64_t *first = (const uint64_t *)section.data;
    return (postings_left){first, first + section.size / sizeof *first};
}

static uint64_t next_mark(postings_left list) { return list.at < list.end ? *list.at >> 32 : UINT64_MAX; }

/* Moves past the postings of a mark, and returns how many there were. */
static size_t pass_mark(postings_left *list, uint64_t mark) {
    const uint64_t *first = list->at;
    while (next_mark(*list) == mark) list->at++;
    return (size_t)(list->at - first);
}

/* Of a common mark only the latest holders are kept. No search looks further, and the rest would spoil its guesses. */
static void merge_postings(hc_image_writer *writer, postings_left older, postings_left newer) {
    uint64_t batch[POSTINGS_AT_ONCE + HC_COMMON_MARK];
    size_t count = 0;
    for (uint64_t mark; (mark = hc_min(next_mark(older), next_mark(newer))) != UINT64_MAX;) {
        size_t new_count = hc_min(pass_mark(&newer, mark), HC_COMMON_MARK);
        size_t old_count = hc_min(pass_mark(&older, mark), HC_COMMON_MARK - new_count);
        for (; old_count; old_count--) batch[count++] = *(older.at - old_count);
        for (; new_count; new_count--) batch[count++] = *(newer.at - new_count);
        if (count + HC_COMMON_MARK <= HC_COUNT_OF(batch)) continue;
        hc_image_append(writer, batch, count * sizeof *batch);
        count = 0;
    }
    hc_image_put_section(writer, batch, count * sizeof *batch);
}

static bool is_sound(hc_image *run) {
    for (unsigned i = 0; i < SECTIONS; i++)
        if (!hc_image_check(run, run->sections[i].data, run->sections[i].size)) return false;
    return true;
}

static hc_status merge_last(hc_marks *marks, const hc_image_place *place, hc_error *error) {
    hc_image **runs = marks->runs.at + marks->runs.count - 2, *merged;
    hc_image_writer *writer;
    if (!is_sound(runs[0]) || !is_sound(runs[1])) return hc_fail_damaged(error, "cache");
    const hc_bytes *older = runs[0]->sections, *newer = runs[1]->sections;
    HC_TRY(hc_image_begin(&writer, place, error));
    merge_postings(writer, postings_of(older[POSTINGS]), postings_of(newer[POSTINGS]));
    hc_image_append(writer, older[DIRECTORY].data, older[DIRECTORY].size);
    for (size_t i = 0; i < newer[DIRECTORY].size / sizeof(hc_pair); i++) {
        hc_pair entry = ((const hc_pair *)newer[DIRECTORY].data)[i];
        entry.value += older[SKETCHES].size / sizeof(uint32_t) << SIZE_BITS;
        hc_image_append(writer, &entry, sizeof entry);
    }
    hc_image_end_section(writer);
    hc_image_append(writer, older[SKETCHES].data, older[SKETCHES].size);
    hc_image_put_section(writer, newer[SKETCHES].data, newer[SKETCHES].size);
    HC_TRY(hc_image_finish(writer, &merged, error));
    hc_image_free(runs[0]);
    hc_image_free(runs[1]);
    runs[0] = merged;
    marks->chains.count = --marks->runs.count;
    return HC_OK;
}

static bool wants_merge(const hc_marks *marks) {
    size_t count = marks->runs.count;
    return count > 1 && size_of(marks->runs.at[count - 2]) < RATIO * size_of(marks->runs.at[count - 1]);
}

hc_status hc_marks_settle(hc_marks *marks, uint64_t chain, hc_error *error) {
    hc_u64s *postings = &marks->postings;
    hc_image_writer *writer;
    if (!postings->count && !marks->directory.count) return HC_OK;
    if (!HC_RESERVE(postings, postings->count + 1) || !HC_RESERVE(&marks->runs, 1) || !HC_RESERVE(&marks->chains, 1))
        return hc_fail_memory(error);
    hc_image_place place = hc_cache_place(marks->folder, HC_CACHE_MARKS, chain);
    HC_TRY(hc_image_begin(&writer, &place, error));
    size_t unique = hc_sort_unique(postings->at, postings->at + postings->count, postings->count);
    hc_image_put_section(writer, postings->at, unique * sizeof(uint64_t));
    hc_image_put_section(writer, marks->directory.at, marks->directory.count * sizeof(hc_pair));
    hc_image_put_section(writer, marks->sketches.at, marks->sketches.count * sizeof(uint32_t));
    HC_TRY(hc_image_finish(writer, &marks->runs.at[marks->runs.count], error));
    marks->runs.count++;
    marks->chains.at[marks->chains.count++] = chain;
    postings->count = marks->directory.count = marks->sketches.count = 0;
    while (wants_merge(marks)) {
        chain = hc_chain(chain, marks->chains.at[marks->runs.count - 2]);
        place = hc_cache_place(marks->folder, HC_CACHE_MARKS, chain);
        HC_TRY(merge_last(marks, &place, error));
        marks->chains.at[marks->chains.count - 1] = chain;
    }
    return HC_OK;
}

/* Marks are spread evenly, so the distance of a posting's mark from the wanted one says about how far off it is. */
static size_t better_guess(const uint64_t *postings, size_t count, size_t guess, uint32_t mark) {
    int64_t off = (int64_t)mark - (int64_t)(postings[guess] >> 32),
            better = (int64_t)guess + (off * (int64_t)count >> 32);
    return better < 0 ? 0 : hc_min((size_t)better, count - 1);
}

/* The first posting that is not below `key`, found by growing leaps from the guess. It reads postings that nobody has
 * checked, but the result is right if its two neighbours are sound. */
static size_t find_posting(const uint64_t *postings, size_t count, size_t guess, uint64_t key) {
    size_t low = guess, high = low;
    for (size_t step = 8; low && postings[low - 1] >= key; step *= 4) {
        high = low;
        low -= hc_min(step, low);
    }
    for (size_t step = 8; high < count && postings[high] < key; step *= 4) {
        low = high;
        high = hc_min(high + step, count);
    }
    return low + hc_lower_bound(postings + low, high - low, sizeof key, key);
}

static void add_holders(hc_image *run, size_t guess, uint32_t mark, hc_holders *holders) {
    const uint64_t *postings = (const uint64_t *)run->sections[POSTINGS].data;
    size_t count = run->sections[POSTINGS].size / sizeof *postings,
           end = find_posting(postings, count, guess, (uint64_t)mark << 32 | UINT32_MAX), first = end;
    while (first && holders->count + end - first < HC_COMMON_MARK && postings[first - 1] >> 32 == mark) first--;
    size_t low = first - (first > 0), high = hc_min(end + 1, count);
    if (!hc_image_check(run, postings + low, (high - low) * sizeof *postings)) return;
    for (size_t at = end, taken = holders->count; at > first && taken < HC_MOST_HOLDERS;)
        holders->ids[taken++] = (uint32_t)postings[--at];
    holders->count += (uint32_t)(end - first);
}

/* All marks take each step together, so that their waits for memory overlap. */
void hc_marks_holders(const hc_marks *marks, const uint32_t *wanted, size_t count, hc_holders *holders) {
    size_t guesses[HC_MARKS_AT_ONCE];
    for (size_t j = 0; j < count; j++) holders[j].count = 0;
    for (size_t i = marks->runs.count; i--;) {
        const uint64_t *postings = (const uint64_t *)marks->runs.at[i]->sections[POSTINGS].data;
        size_t size = marks->runs.at[i]->sections[POSTINGS].size / sizeof *postings;
        for (unsigned step = 0; size && step < GUESSES; step++) {
            for (size_t j = 0; j < count; j++) {
                if (holders[j].count >= HC_COMMON_MARK) continue;
                guesses[j] =
                    step ? better_guess(postings, size, guesses[j], wanted[j]) : wanted[j] * (uint64_t)size >> 32;
                __builtin_prefetch(postings + guesses[j]);
            }
        }
        for (size_t j = 0; size && j < count; j++)
            if (holders[j].count < HC_COMMON_MARK) add_holders(marks->runs.at[i], guesses[j], wanted[j], &holders[j]);
    }
}

static hc_sketch sketch_at(const uint32_t *sketches, const hc_pair *entry) {
    return (hc_sketch){sketches + (entry->value >> SIZE_BITS), entry->value & hc_low_bits(SIZE_BITS)};
}

hc_sketch hc_marks_sketch(const hc_marks *marks, uint64_t id) {
    size_t at = hc_lower_bound(marks->directory.at, marks->directory.count, sizeof(hc_pair), id), end;
    if (at < marks->directory.count && marks->directory.at[at].key == id)
        return sketch_at(marks->sketches.at, &marks->directory.at[at]);
    for (size_t i = 0; i < marks->runs.count; i++) {
        hc_image *run = marks->runs.at[i];
        if (!hc_image_find(run, DIRECTORY, sizeof(hc_pair), id, id + 1, &at, &end) || at == end) continue;
        hc_sketch sketch = sketch_at((const uint32_t *)run->sections[SKETCHES].data,
                                     (const hc_pair *)run->sections[DIRECTORY].data + at);
        if (hc_image_check(run, sketch.at, sketch.count * sizeof *sketch.at)) return sketch;
    }
    return (hc_sketch){0};
}

bool hc_marks_damaged(const hc_marks *marks) {
    bool damaged = false;
    for (size_t i = 0; i < marks->runs.count; i++) damaged |= marks->runs.at[i]->damaged;
    return damaged;
}

bool hc_marks_load(hc_marks *marks, uint64_t chain) {
    hc_image_place place = hc_cache_place(marks->folder, HC_CACHE_MARKS, chain);
    hc_image *run = HC_RESERVE(&marks->runs, 1) && HC_RESERVE(&marks->chains, 1) ? hc_cache_open(&place) : NULL;
    if (!run) return false;
    marks->runs.at[marks->runs.count++] = run;
    marks->chains.at[marks->chains.count++] = chain;
    return true;
}

bool hc_marks_save(const hc_marks *marks) {
    bool saved = true;
    for (size_t i = 0; i < marks->runs.count && saved; i++) {
        hc_image_place place = hc_cache_place(marks->folder, HC_CACHE_MARKS, marks->chains.at[i]);
        saved = hc_cache_save(marks->runs.at[i], &place);
    }
    return saved;
}

void hc_marks_free(hc_marks *marks) {
    for (size_t i = 0; i < marks->runs.count; i++) hc_image_free(marks->runs.at[i]);
    HC_ARRAY_FREE(&marks->runs);
    HC_ARRAY_FREE(&marks->chains);
    HC_ARRAY_FREE(&marks->postings);
    HC_ARRAY_FREE(&marks->directory);
    HC_ARRAY_FREE(&marks->sketches);
    marks->folder = NULL;
}
