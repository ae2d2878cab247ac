/* A trail is the legs of one block, without their changes.
 *
 * It is told along a few guides, which are trails of the lane's donors: most copies end where one of a guide does, and
 * go on as that does. Its syncs say how many residues come before certain points, so that a stretch between two of them
 * can be read with only the panes that it lies in. */
#ifndef LANE_TRAIL_H
#define LANE_TRAIL_H

#include "base/sort.h"
#include "lane/family.h"
#include "lane/model.h"

#define HC_MOST_GUIDES 16
#define HC_MOST_LEGS ((size_t)1 << 26)
#define HC_LONGEST_LEG (UINT64_C(1) << 31)

/* An address and a strand, as one number that rises along that strand. Its complement is the other strand's. */
HC_INLINE bool hc_way_reversed(uint64_t way) { return way >> 63; }
HC_INLINE uint64_t hc_way_address(uint64_t way) { return hc_way_reversed(way) ? ~way : way; }

/* The first and last base of a copy. Read `backward`, it is on the other strand. */
HC_INLINE uint64_t hc_leg_entry(const hc_leg *leg, bool backward) {
    return leg->reversed != backward ? ~(leg->at + leg->span - 1) : leg->at;
}
HC_INLINE uint64_t hc_leg_exit(const hc_leg *leg, bool backward) { return hc_leg_entry(leg, backward) + leg->span - 1; }

typedef struct {
    uint64_t residues; /* before it; first, for hc_lower_bound() */
    uint32_t leg;
    uint32_t offset; /* the bases of that leg before it */
    uint64_t copied; /* bases since the sync before */
} hc_sync;

typedef HC_ARRAY(hc_sync) hc_syncs;

/* Every copy has two exits, one for either way of reading. A pair's key is the exit, and its value these bits below the
 * index of the leg. */
enum { HC_EXIT_BACKWARD = 1, HC_EXIT_ENDS_RECORD = 2, HC_EXIT_BITS = 2 };

typedef struct {
    const hc_pair *at; /* sorted */
    size_t count;
    const uint32_t *ends; /* the indexes of those after which no copy comes before the record ends */
    size_t end_count;
} hc_exits;

typedef struct {
    const hc_leg *legs;
    size_t count;
    const hc_sync *syncs;
    size_t sync_count;
    _Atomic(const hc_exits *) *exits; /* made when first needed */
} hc_trail;

/* NULL if memory runs out. */
const hc_exits *hc_trail_exits(hc_family *family, const hc_trail *trail);

/* Replaces `syncs` with those of these legs, with the residues that there would be without changes. With `at_cuts`,
 * each end of a record is one. */
void hc_place_syncs(const hc_leg *legs, size_t count, unsigned window_bits, bool at_cuts, hc_syncs *syncs);

/* Codes the true residues of placed syncs: those that the trace gives, or when decoding, with `trace` NULL, sets them.
 */
HC_MUST_CHECK bool hc_code_syncs(hc_coder *coder, hc_trail_model *model, const hc_trace *trace, hc_syncs *syncs);

/* Two bytes that stand for the legs, whatever the ids of the samples that they lean on. */
#define HC_TRAIL_CHECK_BITS 16
unsigned hc_trail_check(const hc_leg *legs, size_t count);

typedef struct {
    hc_coder *coder;
    hc_trail_model *model;
    hc_family *family;
    const hc_trail *guides[HC_MOST_GUIDES];
    unsigned guide_count;
    uint64_t own; /* the lane's id */
    const uint64_t *leans;
    size_t lean_count;
    hc_u64s *named; /* if not NULL, it gets the owners that have to be among the leans, and the bytes are of no use */
} hc_trail_coder;

/* Encodes the legs, or decodes and appends at most `most` of them. */
HC_MUST_CHECK hc_status hc_code_legs(const hc_trail_coder *coder, hc_legs *legs, size_t most, hc_error *error);

/* Whether they are the same, their changes aside. */
bool hc_same_legs(const hc_leg *a, const hc_leg *b, size_t count);

#endif
