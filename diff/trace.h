/* A block's residues in terms of what its lane leans on: legs, and changes along them.
 *
 * An address is a base of the reference, counted from 0, or of a sample's part, which has a place of its own by its id.
 * So an address means the same whatever else is stored. */
#ifndef DIFF_TRACE_H
#define DIFF_TRACE_H

#include "diff/alignment.h"

#define HC_PART_BITS 34
#define HC_FIRST_PART (HC_MAX_SOURCE_SIZE >> HC_PART_BITS)

/* An owner is the id of a sample, or 0 for the reference. */
HC_INLINE uint64_t hc_origin_of(uint64_t owner) { return owner ? (HC_FIRST_PART + owner) << HC_PART_BITS : 0; }
HC_INLINE uint64_t hc_owner_of(uint64_t address) {
    return address < HC_MAX_SOURCE_SIZE ? 0 : (address >> HC_PART_BITS) - HC_FIRST_PART;
}

/* A change is one word, and words sort by position, masks first. From the top, it has the low 20 bits of its address
 * and then a bit that is set for an edit:
 *
 *   an edit   the bases that it deletes (11 bits), those that it inserts (4 bits), and the latter, packed
 *   a mask    a bit that is set if it covers as many bases as it is long, its length (21 bits), and in the lowest 7
 *             bits the letter of which it is a run */
#define HC_POSITION_BITS 20
#define HC_WORD_DELETED 2047
#define HC_WORD_INSERTED 14
#define HC_NO_WORD UINT64_MAX

HC_INLINE uint64_t hc_word_from(uint64_t address) { return address << (64 - HC_POSITION_BITS); }
HC_INLINE uint64_t hc_word_position(uint64_t word) { return word >> (64 - HC_POSITION_BITS); }
HC_INLINE bool hc_is_edit(uint64_t word) { return word >> 43 & 1; }

HC_INLINE uint64_t hc_edit_word(uint64_t address, uint64_t deleted, uint64_t inserted, uint64_t bases) {
    return hc_word_from(address) | UINT64_C(1) << 43 | deleted << 32 | inserted << 28 |
           (bases & hc_low_bits(2 * inserted));
}
HC_INLINE unsigned hc_word_deleted(uint64_t word) { return word >> 32 & HC_WORD_DELETED; }
HC_INLINE unsigned hc_word_inserted(uint64_t word) { return word >> 28 & 15; }
HC_INLINE uint32_t hc_word_bases(uint64_t word) { return (uint32_t)(word & hc_low_bits(28)); }
HC_INLINE bool hc_is_substitution(uint64_t word) { return (word >> 28 & 0xFFFF) == 0x8011; }

HC_INLINE uint64_t hc_mask_word(uint64_t address, bool covers, uint64_t length, unsigned letter) {
    return hc_word_from(address) | (covers ? UINT64_C(1) << 42 : 0) | length << 21 | letter;
}
HC_INLINE bool hc_mask_covers(uint64_t word) { return word >> 42 & 1; }
HC_INLINE uint32_t hc_mask_length(uint64_t word) { return (uint32_t)(word >> 21 & hc_low_bits(21)); }
HC_INLINE unsigned hc_mask_letter(uint64_t word) { return word & 127; }

/* The bases that a change takes the place of, and the residues that it gives. */
HC_INLINE uint64_t hc_word_takes(uint64_t word) {
    return hc_is_edit(word) ? hc_word_deleted(word) : hc_mask_covers(word) ? hc_mask_length(word) : 0;
}
HC_INLINE uint64_t hc_word_gives(uint64_t word) {
    return hc_is_edit(word) ? hc_word_inserted(word) : hc_mask_length(word);
}

typedef struct {
    uint64_t at; /* its whole address */
    uint64_t word;
} hc_change;

typedef HC_ARRAY(hc_change) hc_changes;

typedef enum {
    HC_LEG_COPY,   /* `span` bases from the address `at` on, with the changes that its layer has there */
    HC_LEG_RUN,    /* `at` is a run of `span` bases */
    HC_LEG_FILL,   /* `span` times the letter `at` */
    HC_LEG_CUT,    /* the end of a record */
    HC_LEG_LITERAL /* only while encoding: `span` bases from `at` on among the literals, and masks on those */
} hc_leg_kind;

/* The layer that has no changes. */
#define HC_BARE UINT32_MAX
/* Layers from this on are those of a pile, as of many genomes in one file. */
#define HC_PILED 8

typedef struct {
    uint64_t at;
    uint32_t span;
    uint32_t layer;
    uint32_t changes; /* in a trace, how many of its changes are this leg's; they rise whatever the strand */
    uint8_t kind;
    bool reversed;
} hc_leg;

typedef HC_ARRAY(hc_leg) hc_legs;

/* Zeroed, it is empty. */
typedef struct {
    hc_legs legs;
    hc_changes changes;
    hc_bases literals;
} hc_trace;

void hc_trace_clear(hc_trace *trace);
HC_MUST_CHECK hc_status hc_trace_status(const hc_trace *trace, hc_error *error);
/* For one that is kept beside many others: an array that grows gets whole huge pages. */
void hc_trace_trim(hc_trace *trace);
void hc_trace_free(hc_trace *trace);
/* Those from `first` on. */
void hc_trace_reverse_changes(hc_trace *trace, size_t first);
/* The symbols of a literal, less the guesses under its masks. `first` is its first among the changes. */
uint64_t hc_literal_symbols(const hc_trace *trace, const hc_leg *leg, size_t first);

/* Of a copy, a stretch with no change but substitutions. */
typedef struct {
    uint64_t start;
    uint64_t end;
    const hc_change *substitutions;
    size_t count;
    const hc_change *then; /* what comes next as the leg is read, or NULL at its end */
} hc_stride;

/* Goes through the stretches of a copy in the order in which they are read. */
typedef struct {
    const hc_change *changes;
    size_t first, end;
    uint64_t low, high;
    bool reversed;
    bool done;
} hc_walk;

/* `first` is the leg's first among the changes. */
HC_INLINE hc_walk hc_walk_of(const hc_trace *trace, const hc_leg *leg, size_t first) {
    static const hc_change none;
    return (hc_walk){leg->changes ? trace->changes.at + first : &none,
                     0,
                     leg->changes,
                     leg->at,
                     leg->at + leg->span,
                     leg->reversed,
                     false};
}

HC_INLINE bool hc_walk_next(hc_walk *walk, hc_stride *stretch) {
    const hc_change *changes = walk->changes;
    if (walk->done) return false;
    size_t at = walk->reversed ? walk->end : walk->first;
    if (walk->reversed) {
        while (at > walk->first && hc_is_substitution(changes[at - 1].word)) at--;
        const hc_change *then = at > walk->first ? &changes[at - 1] : NULL;
        *stretch = (hc_stride){then ? then->at + hc_word_takes(then->word) : walk->low, walk->high, changes + at,
                               walk->end - at, then};
        if (then) walk->high = then->at;
        walk->end = at - 1;
    } else {
        while (at < walk->end && hc_is_substitution(changes[at].word)) at++;
        const hc_change *then = at < walk->end ? &changes[at] : NULL;
        *stretch = (hc_stride){walk->low, then ? then->at : walk->high, changes + walk->first, at - walk->first, then};
        if (then) walk->low = then->at + hc_word_takes(then->word);
        walk->first = at + 1;
    }
    walk->done = !stretch->then;
    return true;
}

/* Appends a stretch's bases. `source` is all of the reference or part, on the leg's strand, and `origin` its address.
 */
void hc_put_stride(hc_cpu cpu, hc_strand source, uint64_t origin, const hc_stride *stretch, hc_bases *bases);

/* Likewise all of a copy, with its holes. */
void hc_put_copy(hc_cpu cpu, hc_strand source, uint64_t origin, hc_walk walk, hc_sequence *sequence);

HC_INLINE void hc_put_inserted(uint64_t word, bool reversed, hc_bases *bases) {
    unsigned count = hc_word_inserted(word);
    uint64_t run = hc_run_of(hc_word_bases(word), count);
    if (count) hc_bases_put(bases, reversed ? hc_run_flipped(run) : run, count);
}

/* How many residues the trace stands for. */
uint64_t hc_trace_residues(const hc_trace *trace);

/* Replaces `alignment` with the trace's pieces and edits, by the block's symbols. Copies from the owner `own` become
 * literal. No piece has its part, and no literal its bases. */
HC_MUST_CHECK hc_status hc_trace_to_alignment(const hc_trace *trace, uint64_t own, hc_alignment *alignment,
                                              hc_error *error);

#endif
