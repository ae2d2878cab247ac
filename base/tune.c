#include "base/bits.h"
#include <stdio.h>
#include <stdlib.h>
int hc_tunes[32];
__attribute__((constructor)) static void start(void) {
    for (int i = 0; i < 32; i++) {
        char name[8];
        sprintf(name, "T%d", i);
        if (getenv(name)) hc_tunes[i] = 1000000 + atoi(getenv(name));
    }
}
