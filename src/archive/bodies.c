#include "archive/bodies.h"

#include "codecs/magnitude.h"

typedef struct {
    size_t count;
    uint8_t distinct[HC_PAGE_ITEMS]; /* a row for each body so far, the one last used first */
    hc_node is_new[2];
    hc_magnitude rank;
    hc_node differs[HC_SMALL_BODY][2], any_differs[2];
    hc_node bytes[256];
} body_model;

_Static_assert(HC_PAGE_ITEMS <= 256, "a row's number must fit a byte");

/* Byte by byte against another body. */
static void code_new(hc_coder *coder, body_model *model, hc_bytes like, uint8_t *body, size_t size) {
    unsigned differed = 0;
    for (size_t i = 0; i < size; i++) {
        differed = i >= like.size || hc_code_child(coder, &model->differs[i][differed], &model->any_differs[differed],
                                                   body[i] != like.data[i]);
        body[i] = differed ? (uint8_t)hc_code_tree(coder, model->bytes, NULL, 8, 255, body[i]) : like.data[i];
    }
}

static void code_body(hc_coder *coder, body_model *model, const hc_row *rows, hc_small_body *bodies, size_t row) {
    uint8_t places[HC_PAGE_ITEMS], *body = bodies[row].bytes;
    size_t size = rows[row].body_size, count = 0, rank = 0, place = model->count;
    for (size_t i = 0; i < model->count; i++)
        if (rows[model->distinct[i]].body_size == size) places[count++] = (uint8_t)i;
    while (!coder->decoding && rank < count && memcmp(bodies[model->distinct[places[rank]]].bytes, body, size) != 0)
        rank++;

    if (count && !hc_code_flag(coder, &model->is_new[count > 1], rank == count)) {
        place = places[count > 1 ? hc_min(hc_code_magnitude(coder, &model->rank, rank), count - 1) : 0];
        memcpy(body, bodies[model->distinct[place]].bytes, size);
    } else {
        size_t like = model->distinct[count ? places[0] : 0];
        code_new(coder, model, (hc_bytes){bodies[like].bytes, model->count ? rows[like].body_size : 0}, body, size);
        model->count++;
    }
    memmove(model->distinct + 1, model->distinct, place);
    model->distinct[0] = (uint8_t)row;
}

void hc_bodies_code(hc_coder *coder, const hc_row *rows, size_t count, hc_small_body *bodies) {
    body_model model = {0};
    for (size_t row = 0; row < count; row++)
        if (hc_row_kept(&rows[row])) code_body(coder, &model, rows, bodies, row);
}
