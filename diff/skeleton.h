/* Coding the pieces of an alignment, without their edits. */
#ifndef DIFF_SKELETON_H
#define DIFF_SKELETON_H

#include "diff/script.h"

/* Sets the script's count of literals, and starts its novelty. A decoded piece that is not literal has no length or
 * edits yet. */
HC_MUST_CHECK hc_status hc_code_skeleton(hc_coder *coder, const hc_basis *basis, hc_script *script, hc_error *error);

#endif
