#include "base/temporary.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <stdio.h>
#include <sys/file.h>
#include <unistd.h>

#include "base/owner.h"

#define PREFIX "tmp-"

int hc_temporary_create(const char *folder, hc_path *path, int *fd) {
    hc_path model;
    char name[64];
    (void)snprintf(name, sizeof name, PREFIX "%ld-%" PRIu64, (long)getpid(), hc_unique_number());
    int code = hc_path_join(path, folder, name);
    if (!code) code = hc_find_model(folder, &model);
    if (!code) code = hc_create_like(path->text, model.text, fd);
    if (!code) (void)flock(*fd, LOCK_EX);
    return code;
}

bool hc_is_temporary(const char *name) {
    int end = 0;
    (void)sscanf(name, PREFIX "%*[0-9]-%*[0-9]%n", &end);
    return end && !name[end];
}

static int sweep_entry(void *user, const char *path, const char *name) {
    (void)user;
    if (!hc_is_temporary(name)) return 0;
    int fd = open(path, O_RDONLY | O_CLOEXEC);
    if (fd < 0) return 0;
    bool abandoned = hc_lock_file(fd, LOCK_SH | LOCK_NB) == 0;
    close(fd);
    if (abandoned) unlink(path);
    return 0;
}

void hc_temporary_sweep(const char *folder) {
    int ignored = hc_visit_folder(folder, sweep_entry, NULL);
    (void)ignored;
}

const char *hc_temporary_folder(void) {
    const char *folder = getenv("TMPDIR");
    return folder && *folder ? folder : "/tmp";
}
