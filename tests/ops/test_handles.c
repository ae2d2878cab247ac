/* What a handle does to the locks of its process. */
#include <fcntl.h>
#include <sys/wait.h>
#include <unistd.h>

#include "tests/support.h"

static void never_wait(void *user, hc_note_kind kind, const char *message) {
    (void)user;
    (void)kind;
    assert_null(strstr(message, "waiting"));
}

static hc_store *open_store(const char *path, hc_open_mode mode) {
    hc_store *store;
    hc_error error;
    assert_ok(hc_store_open(&store, path, &(hc_store_options){mode, 1, .on_note = never_wait}, &error));
    return store;
}

static hc_path make_genome(const char *folder) {
    test_rng rng = {1};
    hc_buffer text = {0};
    hc_buffer_print(&text, ">chr\n");
    for (size_t i = 0; i < 5000; i++) hc_buffer_put_byte(&text, (uint8_t) "ACGT"[rng_below(&rng, 4)]);
    hc_path path = write_file(folder, "genome.fa", hc_buffer_bytes(&text));
    hc_buffer_free(&text);
    return path;
}

static hc_store *make_store(const char *folder, hc_path *path) {
    hc_error error;
    hc_path genome = make_genome(folder);
    assert_int_equal(hc_path_join(path, folder, "store"), 0);
    hc_store *store = open_store(path->text, HC_OPEN_CREATE);
    assert_ok(hc_add_ref(store, &(hc_input){.path = genome.text}, &(hc_put_options){0}, NULL, NULL, &error));
    return store;
}

static void closing_frees_the_store_though_a_forked_child_lives_on(void **state) {
    hc_path path;
    hc_error error;
    int gate[2];
    hc_store *writer = make_store(*state, &path), *reader = open_store(path.text, HC_OPEN_READ);
    assert_int_equal(pipe(gate), 0);
    pid_t child = fork();
    if (child == 0) _exit(close(gate[1]) || read(gate[0], &error, 1) != 0);
    hc_store_close(reader);
    hc_store_close(writer);

    writer = open_store(path.text, HC_OPEN_WRITE);
    assert_ok(hc_compact(writer, false, &error));
    hc_store_close(writer);
    assert_int_equal(waitpid(child, NULL, WNOHANG), 0);
    close(gate[0]);
    close(gate[1]);
    assert_int_equal(waitpid(child, NULL, 0), child);
}

/* As another process sees it. */
static bool lmdb_lock_is_held(const hc_path *store) {
    hc_path lock;
    int status;
    assert_int_equal(hc_path_join(&lock, store->text, "lock.mdb"), 0);
    pid_t child = fork();
    if (child == 0) {
        struct flock probe = {.l_type = F_WRLCK, .l_len = 1};
        int fd = open(lock.text, O_RDWR);
        _exit(fd >= 0 && fcntl(fd, F_GETLK, &probe) == 0 && probe.l_type != F_UNLCK);
    }
    assert_int_equal(waitpid(child, &status, 0), child);
    return WEXITSTATUS(status) == 1;
}

static void a_file_finds_its_reference_in_an_open_store_and_leaves_its_locks(void **state) {
    hc_path path, genome = make_genome(*state);
    hc_buffer archive = {0};
    hc_store *store = make_store(*state, &path), *file;
    hc_error error;
    assert_ok(hc_compress(store, &(hc_input){.path = genome.text, .name = "copy"},
                          &(hc_put_options){.reference = "genome"}, &(hc_output){append_to_buffer, &archive}, NULL,
                          NULL, &error));
    hc_path saved = write_file(*state, "copy.hec", hc_buffer_bytes(&archive));
    assert_true(lmdb_lock_is_held(&path));
    assert_ok(hc_store_open_file(&file, saved.text, &(hc_store_options){.reference_store = path.text}, &error));
    assert_ok(hc_verify(file, "copy", &error));
    hc_store_close(file);
    assert_true(lmdb_lock_is_held(&path));
    hc_store_close(store);
    assert_false(lmdb_lock_is_held(&path));
    hc_buffer_free(&archive);
}

/* A sanitizer brings a malloc() of its own. */
#ifndef HC_SANITIZED
static volatile bool has_no_memory;

void *real_malloc(size_t size) __asm__("__libc_malloc");
/* NOLINTNEXTLINE(readability-inconsistent-declaration-parameter-name): the C library's is reserved */
void *malloc(size_t size) { return has_no_memory ? NULL : real_malloc(size); }
#endif

static void a_list_that_gets_no_memory_leaves_nothing_to_free(void **state) {
    (void)state;
#ifdef HC_SANITIZED
    skip();
#else
    hc_store *store = open_store(NULL, HC_OPEN_READ);
    hc_entry stale, *entries = &stale;
    size_t count = 1;
    hc_error error;
    has_no_memory = true;
    hc_status status = hc_list(store, &entries, &count, &error);
    has_no_memory = false;
    hc_store_close(store);
    assert_int_equal(status, HC_ERR_MEMORY);
    assert_null(entries);
    assert_int_equal(count, 0);
#endif
}

int main(void) {
    const struct CMUnitTest tests[] = {scratch_test(closing_frees_the_store_though_a_forked_child_lives_on),
                                       scratch_test(a_file_finds_its_reference_in_an_open_store_and_leaves_its_locks),
                                       cmocka_unit_test(a_list_that_gets_no_memory_leaves_nothing_to_free)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
