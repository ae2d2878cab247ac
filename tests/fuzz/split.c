/* Any input is refused, or cut, split and joined to the same bytes. The first byte sets the size of a block. */
#include "fastx/cutter.h"
#include "tests/fuzz/fuzz.h"

static int read_input(void *user, void *data, size_t capacity, size_t *size) {
    hc_bytes part = hc_read_bytes(user, hc_min(capacity, ((hc_reader *)user)->left));
    if (part.size) memcpy(data, part.data, part.size);
    *size = part.size;
    return 0;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    hc_reader input = hc_reader_of((hc_bytes){data, size});
    size_t setting = hc_read_byte(&input), block_size = 16 + (setting & 0xF8) * 4;
    hc_cpu cpu = setting & 1 ? hc_cpu_detect() : HC_CPU_PORTABLE;
    hc_cutter cutter = {.block_size = block_size, .reads_block_size = 2 * block_size, .by_record = setting & 2};
    hc_streams streams = {0};
    hc_buffer text = {0}, joined = {0};
    hc_error error;
    hc_cut cut;
    bool open = hc_stream_open(&cutter.stream, &(hc_input){.read = read_input, .user = &input}, NULL, &error) == HC_OK;
    for (int blocks = 0; open && blocks < 500 && !hc_cutter_finished(&cutter); blocks++) {
        if (hc_cutter_next(&cutter, &text, &cut, &error) != HC_OK) break;
        cut.start.unmatched = setting & 4;
        require(hc_split(cpu, hc_buffer_bytes(&text), cut.start, &streams, &error) == HC_OK);
        require(hc_join(cpu, &streams, &joined, &error) == HC_OK);
        require(hc_bytes_equal(hc_buffer_bytes(&text), hc_buffer_bytes(&joined)));
    }
    hc_stream_close(cutter.stream);
    hc_cutter_free(&cutter);
    hc_streams_free(&streams);
    hc_buffer_free(&text);
    hc_buffer_free(&joined);
    return 0;
}
