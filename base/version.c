#include "hecate.h"

const char *hc_version(void) { return HC_VERSION_TEXT; }
