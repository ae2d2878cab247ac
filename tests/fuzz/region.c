/* Any text is refused, or gives a region inside its record. */
#include "fastx/region.h"
#include "tests/fuzz/fuzz.h"

static const char *const names[] = {"chr", "chr:1", "a:1-2", "{b}", ""};
static const uint64_t lengths[] = {1000, 0, 1, UINT64_C(1) << 40, 7};

static bool look_up(const void *user, hc_bytes name, uint64_t *record, uint64_t *length) {
    (void)user;
    for (*record = 0; *record < HC_COUNT_OF(names); ++*record) {
        *length = lengths[*record];
        if (hc_bytes_equal(name, hc_text_bytes(names[*record]))) return true;
    }
    return false;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    char *text = size ? strndup((const char *)data, size) : strdup("");
    hc_region region;
    hc_error error;
    if (text && hc_region_parse(text, look_up, NULL, &region, &error) == HC_OK)
        require(region.record < HC_COUNT_OF(names) && region.start <= region.end &&
                region.end <= lengths[region.record]);
    free(text);
    return 0;
}
