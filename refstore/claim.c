#include "refstore/claim.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <semaphore.h>
#include <stdio.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

#include "base/owner.h"
#include "base/workers.h"
#include "refstore/holder.h"

#define DRAFT_PREFIX HC_CLAIM_FOLDER "."
#define BEAT_SECONDS 1
/* A holder is given up on once its file has lain untouched for this long: short enough for a person to sit through,
 * and longer than a busy file server stalls. */
#define SILENT_SECONDS 30
/* Clocks differ between machines, so even a file that looks old is watched for this long. */
#define WATCHED_SECONDS ((time_t)4 * BEAT_SECONDS)
/* The longest pauses between looks. Hundreds of jobs may be asking one file server. */
#define LOCAL_PAUSE_MS 25
#define SHARED_PAUSE_MS 400
/* Attempts that fail running, with no holder to be seen, before the failure is believed. NFS may go on showing a folder
 * as it was for a minute. */
#define MOST_LOST_RACES 250

struct hc_claim {
    hc_path folder; /* cluster.lock */
    hc_path file;
    hc_path data;
    hc_holder self;
    int fd;
    bool beating;
    pthread_t heart;
    sem_t stop;
};

/* What a waiting writer knows of the holder. */
typedef struct {
    const hc_holder *self;
    hc_path file;
    hc_holder holder;
    bool legible;
    hc_fate fate;
    struct timespec touched;
    time_t watched_since; /* by the steady clock, since `touched` changed */
} watch;

static time_t steady_seconds(void) {
    struct timespec now;
    (void)clock_gettime(CLOCK_MONOTONIC, &now);
    return now.tv_sec;
}

/* A change has to go to the file server, where a look might be answered from a cache. */
static bool touch(const hc_claim *claim) { return utimensat(AT_FDCWD, claim->file.text, NULL, 0) == 0; }

static void *beat(void *argument) {
    hc_claim *claim = argument;
    for (;;) {
        struct timespec until;
        (void)clock_gettime(CLOCK_REALTIME, &until);
        until.tv_sec += BEAT_SECONDS;
        if (sem_timedwait(&claim->stop, &until) == 0) return NULL;
        (void)touch(claim);
    }
}

/* The file is locked before it gets its last name, which says whether that worked. */
static int fill_draft(hc_claim *claim, const char *draft) {
    hc_path unnamed, named;
    int code = hc_path_join(&unnamed, draft, "new");
    if (!code) code = hc_create_like(unnamed.text, claim->data.text, &claim->fd);
    if (code) return code;
    claim->self.locks = hc_holder_lock(claim->fd, unnamed.text);
    hc_holder_name name = hc_holder_write(&claim->self);
    code = hc_path_join(&named, draft, name.text);
    if (!code) code = hc_path_join(&claim->file, claim->folder.text, name.text);
    return code || rename(unnamed.text, named.text) == 0 ? code : errno;
}

/* NFS may report a failure that was none, and the last holder may have emptied the draft, so only the file counts. */
static int put_in_place(const hc_claim *claim, const char *draft) {
    (void)rmdir(claim->folder.text); /* not every file system renames over an empty folder */
    int code = rename(draft, claim->folder.text) == 0 ? 0 : errno;
    if (touch(claim)) return 0;
    if (!code) code = errno;
    (void)unlink(claim->file.text);
    return code;
}

/* The name of this attempt's own file or folder beside the claim's. */
static int draft_path(const hc_claim *claim, hc_path *path) {
    int size = snprintf(path->text, sizeof path->text, "%s.%" PRIu64, claim->folder.text, claim->self.unique);
    return size < 0 || (size_t)size >= sizeof path->text ? ENAMETOOLONG : 0;
}

static int try_to_take(hc_claim *claim) {
    hc_path draft;
    claim->self.since = (uint64_t)time(NULL);
    claim->self.unique = hc_unique_number();
    int code = draft_path(claim, &draft);
    if (code) return code;
    code = hc_make_folder_like(draft.text, claim->data.text);
    if (!code) code = fill_draft(claim, draft.text);
    if (!code) code = put_in_place(claim, draft.text);
    if (!code) return 0;
    if (claim->fd >= 0) close(claim->fd);
    claim->fd = -1;
    (void)!hc_remove_tree(draft.text);
    return code;
}

/* What an attempt meets when another writer was quicker. */
static bool is_lost_race(int code) { return code == ENOTEMPTY || code == EEXIST || code == ENOENT || code == ESTALE; }

static int sweep_draft(void *user, const char *path, const char *name) {
    (void)user;
    if (strncmp(name, DRAFT_PREFIX, strlen(DRAFT_PREFIX)) == 0) (void)!hc_remove_tree(path);
    return 0;
}

/* Clears away a dead holder, and stops with EBUSY at any other. */
static int look_at_holder(void *user, const char *path, const char *name) {
    watch *seen = user;
    struct stat info;
    int fd = open(path, O_RDONLY | O_NONBLOCK | O_CLOEXEC); /* which makes NFS ask its server */
    int code = (fd >= 0 ? fstat(fd, &info) : lstat(path, &info)) == 0 ? 0 : errno;
    if (fd >= 0) close(fd);
    if (code) return code == ENOENT || code == ESTALE ? 0 : code;

    seen->legible = hc_holder_read(&seen->holder, name);
    seen->fate = seen->legible ? hc_holder_fate(&seen->holder, path, seen->self) : HC_OUT_OF_SIGHT;
    if (seen->fate == HC_DEAD) return unlink(path) == 0 || errno == ENOENT ? 0 : errno;
    if (strcmp(seen->file.text, path) != 0 || seen->touched.tv_sec != info.st_mtim.tv_sec ||
        seen->touched.tv_nsec != info.st_mtim.tv_nsec)
        seen->watched_since = steady_seconds();
    memcpy(seen->file.text, path, strlen(path) + 1);
    seen->touched = info.st_mtim;
    return EBUSY;
}

static bool is_silent(const watch *seen) {
    time_t watched = steady_seconds() - seen->watched_since, idle = time(NULL) - seen->touched.tv_sec;
    return seen->fate != HC_ALIVE && watched >= WATCHED_SECONDS &&
           (watched >= SILENT_SECONDS || idle >= SILENT_SECONDS);
}

typedef struct {
    char text[160];
} phrase;

static phrase time_since(uint64_t moment) {
    static const struct {
        uint64_t seconds;
        const char *name;
    } units[] = {{86400, "days"}, {3600, "hours"}, {60, "minutes"}, {1, "s"}};
    uint64_t now = (uint64_t)time(NULL), age = now > moment ? now - moment : 0;
    size_t unit = 0;
    while (unit + 1 < HC_COUNT_OF(units) && age < 2 * units[unit].seconds) unit++;
    phrase said;
    (void)snprintf(said.text, sizeof said.text, "%" PRIu64 " %s", age / units[unit].seconds, units[unit].name);
    return said;
}

static phrase describe(const watch *seen) {
    phrase said = {"an unknown process"};
    if (seen->legible)
        (void)snprintf(said.text, sizeof said.text, "process %" PRIu64 " on %s, which took the lock %.24s ago",
                       seen->holder.process, seen->holder.host, time_since(seen->holder.since).text);
    return said;
}

static void announce(const watch *seen, const char *store, hc_listener listener) {
    char message[HC_MESSAGE_SIZE];
    (void)snprintf(message, sizeof message, "%s: waiting for another writer to finish (%s)", store,
                   describe(seen).text);
    listener.say(listener.user, message);
}

static hc_status fail_silent(const watch *seen, const char *store, hc_error *error) {
    hc_error_set(error, HC_ERR_IO,
                 "%s is locked by %s and has shown no sign of life for %s; if you are sure that it has ended, delete "
                 "%s and run this again",
                 store, describe(seen).text, time_since((uint64_t)seen->touched.tv_sec).text, seen->file.text);
    error->system_error = EBUSY;
    return HC_ERR_IO;
}

static hc_status wait_and_take(hc_claim *claim, const char *store, hc_listener listener, hc_error *error) {
    watch seen = {.self = &claim->self};
    uint64_t longest = claim->self.local ? LOCAL_PAUSE_MS : SHARED_PAUSE_MS;
    bool announced = false;
    unsigned lost = 0;
    for (uint64_t pause = 2;; pause = hc_min(2 * pause, longest)) {
        int code = hc_visit_folder(claim->folder.text, look_at_holder, &seen);
        if (code == EBUSY) {
            if (is_silent(&seen)) return fail_silent(&seen, store, error);
            if (!announced) announce(&seen, store, listener);
            announced = true;
            lost = 0;
        } else {
            if (!code || code == ESTALE) code = try_to_take(claim);
            if (!code) return HC_OK;
            if (!is_lost_race(code) || ++lost > MOST_LOST_RACES || access(store, F_OK) != 0)
                return hc_fail_system(error, code, "%s: cannot lock the store for writing", store);
        }
        hc_pause(pause / 2 + hc_unique_number() % (pause / 2));
    }
}

/* The path is made absolute, since the process may change its working folder while it holds the claim. */
static int place_claim(hc_claim *claim, const char *store) {
    hc_path real;
    int code = realpath(store, real.text) ? hc_path_join(&claim->data, real.text, HC_DATA_FILE) : errno;
    return code ? code : hc_path_join(&claim->folder, real.text, HC_CLAIM_FOLDER);
}

hc_status hc_claim_take(hc_claim **claim, const char *folder, hc_listener listener, hc_error *error) {
    hc_claim *self = *claim = malloc(sizeof *self);
    if (!self) return hc_fail_memory(error);
    *self = (hc_claim){.self = hc_holder_self(folder), .fd = -1};
    int code = place_claim(self, folder);
    hc_status status = code ? hc_fail_system(error, code, "%s: cannot lock the store for writing", folder)
                            : wait_and_take(self, folder, listener, error);
    if (status != HC_OK) {
        free(self);
        *claim = NULL;
        return status;
    }
    (void)!hc_visit_folder(folder, sweep_draft, NULL); /* of writers that were killed; a live one tries again */
    self->beating = sem_init(&self->stop, 0, 0) == 0 && hc_thread_start(&self->heart, beat, self);
    return HC_OK;
}

static bool is_inherited(const hc_claim *claim) { return claim->self.process != (uint64_t)getpid(); }

bool hc_claim_held(const hc_claim *claim) { return !is_inherited(claim) && touch(claim); }

bool hc_claim_covers(const hc_claim *claim, int fd) { return hc_is_file_at(fd, claim->data.text); }

/* NFS keeps an open file under a hidden name when it is deleted, and a forked child may have this one open. So it is
 * moved out of the folder first. */
static void give_up(hc_claim *claim) {
    hc_path aside;
    bool moved = draft_path(claim, &aside) == 0 && rename(claim->file.text, aside.text) == 0;
    close(claim->fd);
    (void)unlink(moved ? aside.text : claim->file.text);
    (void)rmdir(claim->folder.text);
}

void hc_claim_release(hc_claim *claim) {
    if (!claim) return;
    if (is_inherited(claim)) {
        close(claim->fd);
    } else {
        if (claim->beating && sem_post(&claim->stop) == 0) pthread_join(claim->heart, NULL);
        give_up(claim);
    }
    free(claim);
}
