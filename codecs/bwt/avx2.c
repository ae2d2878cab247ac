#define HC_LANES_AVX2
#include "codecs/bwt/model.h"

#if HC_HAVE_AVX2
HC_AVX2 bool hc_bwt_code_avx2(hc_coder coder, hc_bwt_chunk chunk) { return code_chunk(coder, chunk); }
#endif
