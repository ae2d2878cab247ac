#include "draft/draft.h"
#include "item/jobs.h"
#include "lane/restore.h"

/* Blocks for each thread between looks at the family's size. */
#define BLOCKS_PER_THREAD 4

typedef struct {
    hc_draft *draft;
    hc_block_context context;
} verifier;

static hc_status restore(void *lane, hc_block *block, hc_outline outline, hc_error *error) {
    return hc_lane_restore(lane, block, outline, error);
}

static hc_status decode_block(const verifier *v, size_t index, hc_block *block, hc_error *error) {
    const hc_draft_block *wanted = &v->draft->blocks.at[index];
    block->index = index;
    block->alone = !v->draft->item.manifest_size;
    block->residues = wanted->residues;
    HC_TRY(hc_block_decode(&v->context, block, hc_buffer_bytes(&wanted->coded), false, error));
    return hc_block_checksum(block) == wanted->checksum ? HC_OK : hc_fail_verification(error);
}

static hc_status verify_block(void *user, size_t index, hc_error *error) {
    const verifier *v = user;
    hc_store *store = v->draft->store;
    if (!v->draft->blocks.at[index].in_lane) return HC_OK;
    hc_store *session = v->draft->blocks.count > 1 ? hc_session_take_quiet(store->root) : store;
    hc_job *job = session ? hc_job_take(session) : NULL;
    hc_status status = job ? job->status = decode_block(v, index, &job->block, error) : hc_fail_memory(error);
    if (job) hc_job_give_back(session, job);
    if (session && session != store) hc_session_give_back(session);
    return status;
}

static hc_status decode_pane(void *user, size_t index, hc_error *error) {
    hc_lane *lane = user;
    const hc_pane *pane;
    /* Upper layers lean on the lower, which another thread may be at. */
    return lane->panes[index].layer ? HC_OK : hc_lane_pane(lane, lane->panes[index].window, 0, &pane, error);
}

hc_status hc_draft_verify(hc_draft *draft, hc_error *error) {
    hc_bytes title = hc_item_title(&draft->item);
    verifier v = {
        draft,
        {.choice.codec = {.cpu = draft->store->cpu, .primer = title}, .title = title, .most_symbols = UINT64_MAX}};
    size_t count = draft->blocks.count, step = BLOCKS_PER_THREAD * (size_t)hc_workers_threads(draft->workers);
    for (size_t first = 0; first < count; first += step) {
        if (first) HC_TRY(hc_draft_renew(draft, error));
        hc_lane *lane = hc_family_find(draft->family, HC_KEPT_LANE, draft->item.id);
        if (!lane)
            HC_TRY(hc_lane_adopt(draft->family, &draft->item, &draft->leans, hc_buffer_bytes(&draft->coded_lane), &lane,
                                 error));
        /* With too few blocks for the threads, these share out the panes first. */
        if (count < hc_workers_threads(draft->workers) && !draft->item.joined)
            HC_TRY(hc_draft_for(draft, 0, lane->pane_count, decode_pane, lane, error));
        v.context.lane = (hc_lane_access){.restore = restore, .user = lane};
        HC_TRY(hc_draft_for(draft, first, hc_min(first + step, count), verify_block, &v, error));
    }
    return HC_OK;
}
