#include <fcntl.h>
#include <unistd.h>

#include "base/image.h"
#include "tests/support.h"

static hc_path make_image(const char *folder, hc_bytes content) {
    hc_image_place place = {folder, "image", 7};
    hc_image_writer *writer;
    hc_image *image;
    hc_error error;
    hc_path path;
    assert_ok(hc_image_begin(&writer, &(hc_image_place){folder, "unnamed", 0}, &error));
    hc_image_put_section(writer, "abc", 3);
    hc_image_put_section(writer, content.data, content.size);
    hc_image_rename(writer, &place);
    assert_ok(hc_image_finish(writer, &image, &error));
    if (hc_image_in_memory(image)) assert_int_equal(hc_image_save(image, folder, place.name), 0);
    hc_image_free(image);
    assert_int_equal(hc_path_join(&path, folder, place.name), 0);
    return path;
}

static void an_image_opens_with_its_tag_alone_and_damage_is_found_where_it_is(void **state) {
    test_rng rng = {1};
    hc_buffer content = {0};
    for (size_t size = 100000; size < 10000000; size *= 50) { /* kept in memory, and spilled */
        content.size = 0;
        rng_fill(&rng, &content, size);
        hc_path path = make_image(*state, hc_buffer_bytes(&content));
        assert_null(hc_image_open(path.text, 8));
        int fd = open(path.text, O_WRONLY);
        assert_int_equal(pwrite(fd, "damage", 6, 90000), 6);

        hc_image *image = hc_image_open(path.text, 7);
        assert_true(hc_image_check(image, image->sections[1].data, 50000) && !image->damaged);
        assert_memory_equal(image->sections[1].data, content.data, 50000);
        assert_true(!hc_image_check(image, image->sections[1].data, size) && image->damaged);
        hc_image_free(image);

        assert_int_equal(ftruncate(fd, (off_t)size), 0);
        assert_null(hc_image_open(path.text, 7));
        close(fd);
    }
    hc_buffer_free(&content);
}

int main(void) {
    const struct CMUnitTest tests[] = {scratch_test(an_image_opens_with_its_tag_alone_and_damage_is_found_where_it_is)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
