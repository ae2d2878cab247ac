/* A draft's streams, as lane/head.h lays them out. */
#include "draft/draft.h"

/* A model learns all that it can from about this many steps. */
#define MOST_TRAINED 200000

static hc_status find_guides(const hc_draft *draft, const hc_guides *guides, hc_trail_coder *with, hc_error *error) {
    for (; with->guide_count < guides->count; with->guide_count++) {
        hc_lane *lane;
        HC_TRY(hc_lane_of(draft->family, draft->leans.at[guides->at[with->guide_count].donor], &lane, error));
        HC_TRY(hc_lane_trail(lane, guides->at[with->guide_count].block, &with->guides[with->guide_count], error));
    }
    return HC_OK;
}

static hc_status code_trail(const hc_draft *draft, size_t index, hc_coder *coder, hc_trail_model *model, hc_u64s *named,
                            hc_error *error) {
    hc_draft_block *block = &draft->blocks.at[index];
    hc_lane_names names = hc_draft_names(draft);
    hc_legs *legs = &block->trace.legs;
    hc_guides guides = block->guides;
    hc_trail_coder with = {
        coder,         model, draft->family, .own = names.id, .leans = names.leans, .lean_count = names.lean_count,
        .named = named};
    hc_code_guides(coder, model, names.donors, index, &guides);
    if (!guides.same) {
        HC_TRY(find_guides(draft, &guides, &with, error));
        HC_TRY(hc_code_legs(&with, legs, SIZE_MAX, error));
    }
    hc_syncs syncs = {0};
    hc_place_syncs(legs->at, legs->count, draft->family->window_bits, names.alone, &syncs);
    hc_status status = syncs.failed                                         ? hc_fail_memory(error)
                       : hc_code_syncs(coder, model, &block->trace, &syncs) ? HC_OK
                                                                            : hc_fail_verification(error);
    HC_ARRAY_FREE(&syncs);
    if (!names.joined) (void)hc_code_plain(coder, HC_TRAIL_CHECK_BITS, hc_trail_check(legs->at, legs->count));
    return status;
}

static hc_status code_pane(const hc_draft *draft, const hc_draft_pane *pane, hc_coder *coder, hc_pane_model *model,
                           const hc_pane_model *uncopied, hc_error *error) {
    hc_op_coder ops = {coder, model, draft->family, pane->window, pane->layer, draft->item.donors, uncopied, .list = 0};
    for (size_t i = 0, list = 0; i < pane->ops.count; i++) {
        hc_op op = pane->ops.at[i];
        if (!i || pane->ops.at[i - 1].kind == HC_OP_END) hc_start_list(&ops, (unsigned)list++);
        HC_TRY(hc_code_op(&ops, NULL, &op, error));
    }
    if (!draft->item.joined) (void)hc_code_plain(coder, HC_PANE_CHECK_BITS, pane->check);
    return HC_OK;
}

static bool has_pool_legs(const hc_draft_block *block) {
    for (size_t i = 0; !block->guides.same && i < block->trace.legs.count; i++)
        if (block->trace.legs.at[i].kind == HC_LEG_COPY && hc_owner_of(block->trace.legs.at[i].at)) return true;
    return false;
}

static hc_status list_owners(const hc_draft *draft, hc_u64s *named, hc_error *error) {
    hc_buffer scratch = {0};
    hc_trail_model *model = NULL;
    hc_status status = HC_OK;
    for (size_t i = 0; i < draft->blocks.count && status == HC_OK; i++) {
        if (!has_pool_legs(&draft->blocks.at[i])) continue;
        scratch.size = 0;
        hc_coder coder = hc_coder_encoding(&scratch);
        if (!model) model = calloc(1, sizeof *model);
        status = model ? code_trail(draft, i, &coder, model, named, error) : hc_fail_memory(error);
    }
    for (size_t i = 0; i < draft->panes.count; i++) {
        uint64_t owner = hc_owner_of(draft->panes.at[i].window);
        if (draft->panes.at[i].ops.count && owner && owner != draft->item.id) HC_PUSH(named, owner);
    }
    free(model);
    hc_buffer_free(&scratch);
    return status;
}

hc_status hc_draft_name_leans(hc_draft *draft, uint64_t teacher, hc_error *error) {
    hc_u64s named = {0}, *leans = &draft->leans;
    draft->schooling.taught = teacher != 0;
    if (teacher) HC_PUSH(leans, teacher);
    hc_status status = list_owners(draft, &named, error);
    if (status == HC_OK && named.count && HC_RESERVE(&named, named.count))
        named.count = hc_sort_unique(named.at, named.at + named.count, named.count);
    for (size_t i = 0, first = leans->count; status == HC_OK && i < named.count; i++) {
        size_t at = 0;
        while (at < first && leans->at[at] != named.at[i]) at++;
        if (at == first) HC_PUSH(leans, named.at[i]);
    }
    if (status == HC_OK && (named.failed || leans->failed)) status = hc_fail_memory(error);
    HC_ARRAY_FREE(&named);
    return status;
}

/* `streams` are those of the blocks and then the panes, or NULL. `order`, unless NULL, gets their indexes as listed. */
static hc_status code_directory(const hc_draft *draft, const hc_buffer *streams, hc_coder *coder, hc_head_model *model,
                                hc_u64s *order, hc_error *error) {
    hc_lane_names names = hc_draft_names(draft);
    hc_directory directory = {0};
    hc_pair *ranks = malloc((2 * draft->panes.count + 1) * sizeof *ranks);
    size_t count = 0, blocks = draft->blocks.count;
    if (!ranks) return hc_fail_memory(error);
    for (size_t i = 0; i < blocks; i++) {
        HC_PUSH(&directory.trails,
                (hc_trail_entry){.size = streams ? streams[i].size : 0, .present = draft->blocks.at[i].in_lane});
        if (order) HC_PUSH(order, i);
    }
    for (size_t i = 0; i < draft->panes.count; i++)
        if (draft->panes.at[i].ops.count)
            ranks[count++] = (hc_pair){hc_source_rank(&names, draft->panes.at[i].window), i};
    hc_sort_pairs(ranks, ranks + count, count);
    for (size_t i = 0; i < count; i++) {
        const hc_draft_pane *pane = &draft->panes.at[ranks[i].value];
        HC_PUSH(&directory.panes, (hc_pane_entry){pane->window, pane->layer,
                                                  .size = streams ? streams[blocks + ranks[i].value].size : 0});
        if (order) HC_PUSH(order, blocks + ranks[i].value);
    }
    hc_status status = directory.trails.failed || directory.panes.failed || (order && order->failed)
                           ? hc_fail_memory(error)
                           : hc_code_directory(coder, model, &names, &directory, SIZE_MAX, error);
    HC_ARRAY_FREE(&directory.trails);
    HC_ARRAY_FREE(&directory.panes);
    free(ranks);
    return status;
}

/* The trails and the panes as one stream. With `every` above one, only a sample of them. */
static hc_status code_together(const hc_draft *draft, size_t every, hc_coder *coder, hc_lane_model *model,
                               hc_error *error) {
    for (size_t i = 0; i < draft->blocks.count; i += every)
        if (draft->blocks.at[i].in_lane) HC_TRY(code_trail(draft, i, coder, &model->trail, NULL, error));
    for (size_t i = 0; i < draft->panes.count; i += every)
        if (draft->panes.at[i].ops.count)
            HC_TRY(code_pane(draft, &draft->panes.at[i], coder, &model->pane, NULL, error));
    return HC_OK;
}

typedef struct {
    const hc_draft *draft;
    const hc_lane_model *model;
    hc_buffer *streams;
} stream_coder;

static hc_status code_stream(void *user, size_t index, hc_error *error) {
    const stream_coder *s = user;
    const hc_draft *draft = s->draft;
    size_t blocks = draft->blocks.count;
    if (index < blocks ? !draft->blocks.at[index].in_lane : !draft->panes.at[index - blocks].ops.count) return HC_OK;
    hc_coder coder = hc_coder_encoding(&s->streams[index]);
    if (index < blocks) {
        hc_trail_model model = s->model->trail;
        HC_TRY(code_trail(draft, index, &coder, &model, NULL, error));
    } else {
        hc_pane_model model;
        memcpy(&model, &s->model->pane, HC_USUAL_PANE_MODEL);
        HC_TRY(code_pane(draft, &draft->panes.at[index - blocks], &coder, &model, &s->model->pane, error));
    }
    hc_coder_finish(&coder);
    return hc_buffer_status(&s->streams[index], error);
}

static void free_streams(hc_buffer *streams, size_t count) {
    for (size_t i = 0; streams && i < count; i++) hc_buffer_free(&streams[i]);
    free(streams);
}

/* Ends the head, whose bytes the coder has, and appends it with the streams to `out`, unless that is NULL. */
static hc_status code_apart(const hc_draft *draft, const hc_lane_model *model, hc_coder *head,
                            hc_head_model *head_model, hc_buffer *out, hc_error *error) {
    size_t count = draft->blocks.count + draft->panes.count;
    stream_coder s = {draft, model, calloc(count + 1, sizeof(hc_buffer))};
    hc_u64s order = {0};
    hc_status status = s.streams ? hc_draft_for(draft, 0, count, code_stream, &s, error) : hc_fail_memory(error);
    if (status == HC_OK) status = code_directory(draft, s.streams, head, head_model, &order, error);
    hc_coder_finish(head);
    if (status == HC_OK && out) {
        hc_buffer_put_sized(out, hc_buffer_bytes(head->out));
        for (size_t i = 0; i < order.count; i++)
            hc_buffer_append(out, s.streams[order.at[i]].data, s.streams[order.at[i]].size);
    }
    free_streams(s.streams, count);
    HC_ARRAY_FREE(&order);
    return status;
}

hc_status hc_draft_train(const hc_draft *draft, hc_lane_model *model, hc_error *error) {
    hc_buffer scratch = {0};
    hc_coder coder = hc_coder_encoding(&scratch);
    size_t every = hc_draft_steps(draft) / MOST_TRAINED + 1;
    hc_status status = code_together(draft, every, &coder, model, error);
    if (status == HC_OK && draft->item.joined) status = code_directory(draft, NULL, &coder, &model->head, NULL, error);
    if (status == HC_OK && !draft->item.joined && every == 1)
        status = code_apart(draft, model, &coder, &model->head, NULL, error);
    hc_buffer_free(&scratch);
    return status;
}

static hc_status code_lane(hc_draft *draft, hc_lane_overlay *own, hc_buffer *head, hc_error *error) {
    hc_coder coder = hc_coder_encoding(draft->item.joined ? &draft->coded_lane : head);
    hc_lane_model *model = &own->model;
    draft->schooling.has_lesson = draft->lesson != NULL;
    hc_code_schooling(&coder, &draft->schooling);
    if (draft->item.joined && !draft->lesson) {
        hc_lay_over(&coder, own, draft->taught);
    } else {
        *model = *draft->taught;
    }
    if (draft->lesson) hc_code_lesson(&coder, model, draft->lesson);
    if (!draft->item.joined) return code_apart(draft, model, &coder, &model->head, &draft->coded_lane, error);
    HC_TRY(code_directory(draft, NULL, &coder, &model->head, NULL, error));
    HC_TRY(code_together(draft, 1, &coder, model, error));
    hc_coder_finish(&coder);
    return HC_OK;
}

hc_status hc_draft_code(hc_draft *draft, hc_error *error) {
    hc_item *item = &draft->item;
    hc_buffer head = {0};
    hc_lane_overlay *model = malloc(sizeof *model);
    uint64_t body = hc_item_body_size(item);
    draft->coded_lane.size = 0;
    hc_status status = model ? code_lane(draft, model, &head, error) : hc_fail_memory(error);
    if (status == HC_OK && (head.failed || draft->coded_lane.failed)) status = hc_fail_memory(error);
    item->part_size = draft->coded_part.size;
    item->lane_size = draft->coded_lane.size;
    item->stored_size = body + item->part_size + item->lane_size;
    hc_buffer_free(&head);
    free(model);
    return status;
}
