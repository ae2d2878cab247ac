#include "archive/parity.h"

#include <isa-l/crc.h>
#include <isa-l/erasure_code.h>

#include "base/files.h"

#define FRAME_MAGIC "\x89PAR"
#define FIELD_SIZE 255
/* A unit is about so many times smaller than its span. Hints of the smallest pay only in a small file. */
#define UNITS_IN_SPAN 12288
#define SMALLEST_UNIT 64
#define USUAL_UNIT 256
#define SMALL_SPAN ((uint64_t)512 << 10)
/* With less, a little damage could take every frame. */
#define LEAST_PARITY 3072
#define PLACE_SIZE 4096
#define SEARCH_STEP ((size_t)64 << 10)

typedef struct {
    char magic[4];
    uint8_t percent;
    uint8_t last;
    uint16_t zero;
    uint32_t span_chunks;
    uint32_t index;
    uint64_t end;
} frame_head;

_Static_assert(sizeof(frame_head) == HC_FRAME_HEAD, "it is stored as it is");

uint64_t hc_parity_longest_span(unsigned percent) {
    return HC_MOST_PARITY / HC_CHUNK_SIZE * 100 / percent * HC_CHUNK_SIZE;
}

hc_parity hc_parity_plan(unsigned percent, uint64_t span) {
    hc_parity plan = {percent,
                      hc_divide_up(hc_min(span, hc_parity_longest_span(percent)), HC_CHUNK_SIZE) * HC_CHUNK_SIZE,
                      .checks = (unsigned)hc_min(FIELD_SIZE * percent / (100 + percent), HC_MOST_CHECKS)};
    plan.unit = plan.span < SMALL_SPAN ? SMALLEST_UNIT : USUAL_UNIT;
    while (plan.unit < HC_LARGEST_UNIT && 2 * plan.unit * UNITS_IN_SPAN <= plan.span) plan.unit *= 2;
    plan.stripes = hc_divide_up(plan.span / plan.unit, 100 * plan.checks / percent);
    plan.stripes = hc_max(plan.stripes, hc_divide_up(LEAST_PARITY, plan.checks * plan.unit));
    return plan;
}

uint8_t hc_parity_factor(const hc_parity *plan, unsigned check, uint64_t row) {
    return gf_inv((uint8_t)(check ^ (plan->checks + row)));
}

uint16_t hc_parity_hint(const uint8_t *unit, size_t size) { return crc16_t10dif(UINT16_MAX, unit, size); }

static uint64_t parity_size(const hc_parity *plan) { return plan->checks * plan->stripes * plan->unit; }

uint64_t hc_parity_frames(const hc_parity *plan, uint64_t size) {
    return hc_divide_up(parity_size(plan) + sizeof(uint16_t) * hc_divide_up(size, plan->unit), HC_FRAME_CONTENT);
}

uint64_t hc_parity_file_size(const hc_parity *plan, uint64_t size) {
    if (!plan->percent) return size;
    return hc_parity_frames_start(plan, size) + hc_parity_frames(plan, (size - 1) % plan->span + 1) * HC_FRAME_SIZE;
}

/* At either end, damage spoils a whole frame or unit, and a hint that fails to tell may cost one more unit. */
static uint64_t spoiled_around(const hc_parity *plan) { return 2 * hc_max(HC_FRAME_SIZE, 2 * plan->unit) + plan->unit; }

uint64_t hc_parity_burst(const hc_parity *plan) { return parity_size(plan) - spoiled_around(plan); }

/* If one place takes the hints, each other costs the two chunks that it may touch. */
uint64_t hc_parity_places(const hc_parity *plan) {
    uint64_t row = plan->stripes * plan->unit;
    return hc_min(plan->checks / hc_divide_up(PLACE_SIZE + spoiled_around(plan), row),
                  hc_max(hc_min(1 + (plan->checks - 1) / hc_divide_up(2 * HC_CHUNK_SIZE, row), plan->checks), 1));
}

static frame_head head_of(const hc_parity *plan, hc_frame_name name) {
    return (frame_head){
        FRAME_MAGIC, (uint8_t)plan->percent, name.last, 0, (uint32_t)(plan->span / HC_CHUNK_SIZE), (uint32_t)name.index,
        name.end};
}

static uint32_t checksum_of(const uint8_t *frame) {
    return (uint32_t)hc_checksum((hc_bytes){frame, HC_FRAME_HEAD + HC_FRAME_CONTENT});
}

void hc_frame_seal(const hc_parity *plan, hc_frame_name name, uint8_t frame[HC_FRAME_SIZE]) {
    frame_head head = head_of(plan, name);
    memcpy(frame, &head, sizeof head);
    uint32_t checksum = checksum_of(frame);
    memcpy(frame + HC_FRAME_HEAD + HC_FRAME_CONTENT, &checksum, sizeof checksum);
}

bool hc_frame_is(const hc_parity *plan, hc_frame_name name, const uint8_t frame[HC_FRAME_SIZE]) {
    frame_head head = head_of(plan, name);
    return memcmp(frame, &head, sizeof head) == 0 &&
           checksum_of(frame) == hc_load32(frame + HC_FRAME_HEAD + HC_FRAME_CONTENT);
}

/* A frame counts only where it says that it lies. */
static bool read_plan(const uint8_t *frame, uint64_t offset, hc_parity *plan, uint64_t *size) {
    frame_head head;
    memcpy(&head, frame, sizeof head);
    if (memcmp(head.magic, FRAME_MAGIC, sizeof head.magic) != 0 || !head.percent || head.percent > HC_PARITY_MAX ||
        !head.span_chunks || !head.end || head.end > offset)
        return false;
    hc_parity found = hc_parity_plan(head.percent, (uint64_t)head.span_chunks * HC_CHUNK_SIZE);
    if (!hc_frame_is(&found, (hc_frame_name){head.end, head.index, true}, frame) ||
        hc_parity_frames_start(&found, head.end) + head.index * HC_FRAME_SIZE != offset ||
        offset >= hc_parity_file_size(&found, head.end))
        return false;
    *plan = found;
    *size = head.end;
    return true;
}

bool hc_parity_find(int fd, uint64_t file_size, hc_parity *plan, uint64_t *size) {
    uint8_t window[SEARCH_STEP + HC_FRAME_SIZE];
    size_t step = HC_FRAME_SIZE;
    for (uint64_t end = file_size; end >= HC_FRAME_SIZE && file_size - end < HC_MOST_FRAMES_SIZE;
         end -= step - HC_FRAME_SIZE + 1, step = sizeof window) {
        step = hc_min(step, end);
        if (hc_read_at(fd, window, step, end - step)) continue;
        for (size_t at = step - HC_FRAME_SIZE + 1; at--;)
            if (window[at] == (uint8_t)FRAME_MAGIC[0] && read_plan(window + at, end - step + at, plan, size))
                return true;
    }
    return false;
}
