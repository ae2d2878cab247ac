/* Finding a model for some literals, and the classes that suit a strip of them. */
#ifndef CODECS_TILES_TRAIN_H
#define CODECS_TILES_TRAIN_H

#include "base/workers.h"
#include "codecs/tiles/strip.h"

/* What each class would pay for each base. A zeroed one is empty; free `costs` afterwards. */
typedef struct {
    unsigned order;
    int16_t (*costs)[HC_CLASSES]; /* by a window's place in its strip, modulo 3, and its order + 1 bases */
} hc_classifier;

HC_MUST_CHECK hc_status hc_classifier_make(hc_classifier *classifier, const hc_tile_model *model, hc_error *error);

/* Plans strip `index` of the literals, and returns about how many bits it will take. */
uint64_t hc_classify(const hc_classifier *classifier, hc_strand literals, size_t index, hc_strip_plan *plan);

/* Writes a model to `out`, which must be empty, and reads it into `model`. */
HC_MUST_CHECK hc_status hc_tile_model_train(hc_strand literals, hc_workers *workers, hc_tile_model *model,
                                            hc_bit_writer *out, hc_error *error);

#endif
