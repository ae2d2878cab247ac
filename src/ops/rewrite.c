#include "ops/rewrite.h"

#include "base/sort.h"
#include "ops/encoder.h"

typedef struct {
    uint64_t old_id; /* first, for hc_lower_bound() */
    uint64_t new_id;
    uint64_t first_gap; /* the first member that was left out, or 0 */
    hc_cohort *fork;
} family;

typedef struct {
    hc_store *store;
    const hc_destination *to;
    HC_ARRAY(family) families;
    uint64_t count;
} rewriter;

static family *family_of(const rewriter *r, const hc_item *item) {
    size_t at = hc_lower_bound(r->families.at, r->families.count, sizeof(family), item->reference);
    return at < r->families.count && r->families.at[at].old_id == item->reference ? &r->families.at[at] : NULL;
}

static hc_status take(rewriter *r, const hc_item *old, hc_error *error) {
    family *kin = family_of(r, old);
    if (old->reference && !kin) return hc_fail_damaged(error, "catalogue");
    hc_item item = *old;
    item.id = ++r->count;
    item.reference = kin ? kin->new_id : 0;
    if (kin && kin->first_gap) {
        if (!kin->fork) HC_TRY(hc_cohort_fork(r->store, kin->old_id, kin->first_gap - 1, &kin->fork, error));
        hc_encoding encoding = {
            .store = r->store, .sink = r->to->sink, .cohort = kin->fork, .verify = true, .progress.task = r->to->task};
        HC_TRY(hc_encode_again(&encoding, r->store, old, &item, error));
    } else {
        HC_TRY(hc_shelf_copy(r->store, old, r->to->task, r->to->sink, error));
    }
    if (item.kind == HC_KIND_REFERENCE) HC_PUSH(&r->families, (family){old->id, item.id, 0, NULL});
    return r->families.failed ? hc_fail_memory(error) : r->to->add(r->to->sink.user, &item, error);
}

static hc_status take_all(rewriter *r, const hc_u64s *wanted, hc_error *error) {
    size_t next = 0;
    for (hc_item item = {0}; !wanted || next < wanted->count;) {
        uint64_t id = item.id + 1;
        hc_status status = hc_shelf_next(r->store, item.id, &item, error);
        if (status == HC_ERR_DAMAGED && wanted && wanted->at[next] != id) { /* it may have shaped any cohort */
            for (size_t i = 0; i < r->families.count; i++)
                if (!r->families.at[i].first_gap) r->families.at[i].first_gap = id;
            item.id = id;
            continue;
        }
        if (status != HC_OK || !item.id) return status;
        if (wanted ? wanted->at[next] != item.id : item.removed) {
            family *kin = family_of(r, &item);
            if (kin && !kin->first_gap && hc_item_changes_cohort(&item)) kin->first_gap = item.id;
            continue;
        }
        while (wanted && next < wanted->count && wanted->at[next] == item.id) next++;
        status = take(r, &item, error);
        if (status != HC_OK) hc_error_prefix(error, "%s", item.name);
        HC_TRY(status);
    }
    return HC_OK;
}

hc_status hc_rewrite(hc_store *store, const hc_u64s *wanted, const hc_destination *to, hc_error *error) {
    rewriter r = {.store = store, .to = to};
    hc_status status = take_all(&r, wanted, error);
    for (size_t i = 0; i < r.families.count; i++) hc_cohort_free(r.families.at[i].fork);
    HC_ARRAY_FREE(&r.families);
    return status;
}
