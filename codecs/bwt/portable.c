#include "codecs/bwt/model.h"

bool hc_bwt_code_portable(hc_coder coder, hc_bwt_chunk chunk) { return code_chunk(coder, chunk); }
