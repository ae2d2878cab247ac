#ifndef OPS_EXPORT_H
#define OPS_EXPORT_H

#include "shelf/store.h"

/* As hc_export(). The ids rise, and the references are among them. For `is_partial` see ops/transfer.h. */
HC_MUST_CHECK hc_status hc_export_ids(hc_store *store, const hc_u64s *ids, bool is_partial, uint64_t parity,
                                      const hc_output *output, hc_error *error);

#endif
