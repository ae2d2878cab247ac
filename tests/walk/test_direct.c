#include <fcntl.h>
#include <unistd.h>

#include "tests/support.h"
#include "walk/direct.h"

static void a_file_is_read_only_if_it_has_the_size_that_was_expected(void **state) {
    /* A file's size, and what it is thought to be. */
    static const size_t sizes[][2] = {{1, 1},       {4095, 4095}, {4096, 4096}, {70000, 70000}, {4097, 4096},
                                      {9000, 4095}, {4095, 4096}, {0, 10},      {101, 100}};
    enum { COUNT = HC_COUNT_OF(sizes) };
    hc_path paths[COUNT];
    hc_direct_file files[COUNT + 1] = {[COUNT] = {.path = "/no/such/file", .size = 5}};
    hc_direct_reader reader = {0};
    hc_buffer text = {0};
    rng_fill(&(test_rng){1}, &text, 80000);
    for (size_t i = 0; i < COUNT; i++) {
        paths[i] = write_file(*state, (char[]){(char)('a' + i), '\0'}, (hc_bytes){text.data + i, sizes[i][0]});
        files[i] = (hc_direct_file){.path = paths[i].text, .size = sizes[i][1]};
    }
    int fd = open(paths[0].text, O_RDONLY | O_DIRECT);
    hc_direct_read(&reader, files, COUNT + 1);
    bool possible = fd >= 0 && close(fd) == 0 && !reader.refused;
    hc_direct_close(&reader);

    for (size_t i = 0; i < COUNT; i++) {
        bool is_read = possible && sizes[i][0] == sizes[i][1];
        assert_int_equal(files[i].content.data != NULL, is_read);
        if (is_read) assert_bytes_equal(hc_buffer_bytes(&files[i].content), ((hc_bytes){text.data + i, sizes[i][0]}));
        hc_buffer_free(&files[i].content);
    }
    assert_true(!files[COUNT].content.data);
    hc_buffer_free(&text);
}

int main(void) {
    const struct CMUnitTest tests[] = {scratch_test(a_file_is_read_only_if_it_has_the_size_that_was_expected)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
