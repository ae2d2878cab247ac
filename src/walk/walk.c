#include "walk/walk.h"

#include <dirent.h>
#include <errno.h>
#include <inttypes.h>
#include <sys/stat.h>
#include <unistd.h>

#include "fastx/name.h"
#include "walk/contents.h"
#include "walk/fetcher.h"
#include "walk/relay.h"

/* Fewer files that say what they are do not repay a thread. */
#define FEWEST_RELAYED 4

/* A folder, and those that it lies in. */
typedef struct ancestry {
    struct stat folder;
    const struct ancestry *above;
    unsigned depth;
} ancestry;

static hc_status walk_regular(hc_walker *walker, const hc_place *place, off_t size, hc_error *error) {
    const hc_input *input = &walker->plan->inputs[walker->index];
    hc_member member = {HC_MEMBER_FILE,
                        .input = {place->label, .name = input->name, .flags = place->file ? 0 : input->flags},
                        .size = (uint64_t)size};
    return hc_walk_file(walker, place, &member, error);
}

static bool is_same(const struct stat *a, const struct stat *b) {
    return a->st_dev == b->st_dev && a->st_ino == b->st_ino;
}

/* A link may lead back up, and the store may lie among the files. */
static bool is_barred(const hc_walk_plan *plan, const ancestry *here) {
    struct stat store;
    for (const ancestry *a = here->above; a; a = a->above)
        if (is_same(&a->folder, &here->folder)) return true;
    return plan->store && stat(plan->store, &store) == 0 && is_same(&store, &here->folder);
}

static hc_status walk_folder(hc_walker *walker, const hc_place *place, const ancestry *here, hc_error *error);

/* NOLINTNEXTLINE(misc-no-recursion): folders lie only so deep */
static hc_status walk_child(hc_walker *walker, const hc_place *place, const ancestry *above, hc_error *error) {
    ancestry here = {.above = above, .depth = above->depth + 1};
    hc_path_kind kind = hc_path_kind_of(place->file);
    int code = kind != HC_PATH_DISCARD && stat(place->label, &here.folder) != 0 ? errno : 0;
    bool leads_nowhere = code == ENOENT || code == ELOOP;
    if (code && (!leads_nowhere || (kind == HC_PATH_OWN && hc_suffix_of(place->file) != HC_SUFFIX_OTHER))) {
        hc_error_set_system(error, code, leads_nowhere ? "it is a link that leads nowhere" : "cannot open it");
        return hc_walker_fail(walker, place->label, error);
    }
    if (S_ISREG(here.folder.st_mode)) return walk_regular(walker, place, here.folder.st_size, error);
    if (S_ISDIR(here.folder.st_mode) && !is_barred(walker->plan, &here))
        return walk_folder(walker, place, &here, error);
    hc_walker_pass_over(walker, place->file);
    return HC_OK;
}

static int is_child(const struct dirent *entry) {
    return strcmp(entry->d_name, ".") != 0 && strcmp(entry->d_name, "..") != 0;
}

static int by_bytes(const struct dirent **a, const struct dirent **b) { return strcmp((*a)->d_name, (*b)->d_name); }

/* NOLINTNEXTLINE(misc-no-recursion): folders lie only so deep */
static hc_status walk_folder(hc_walker *walker, const hc_place *place, const ancestry *here, hc_error *error) {
    struct dirent **children = NULL;
    if (here->depth > HC_MOST_FOLDERS) {
        hc_error_set(error, HC_ERR_LIMIT, "folders can lie %d deep, and this is one more; put it by itself",
                     HC_MOST_FOLDERS);
        return hc_walker_fail(walker, place->label, error);
    }
    int count = scandir(place->label, &children, is_child, by_bytes);
    if (count < 0) {
        hc_error_set_system(error, errno, "cannot list the folder");
        return hc_walker_fail(walker, place->label, error);
    }
    hc_status status = HC_OK;
    for (int i = 0; i < count && status == HC_OK; i++) {
        hc_inner_place inner;
        status = hc_place_inside(&inner, place, false, children[i]->d_name, error) == HC_OK
                     ? walk_child(walker, &inner.place, here, error)
                     : hc_walker_fail(walker, place->label, error);
        hc_buffer_free(&inner.label);
    }
    while (count--) free(children[count]);
    free((void *)children);
    return status;
}

static hc_status sum_up(hc_walker *walker, const char *label, hc_error *error) {
    uint64_t others = walker->passed_over;
    if (!walker->found) {
        hc_error_set(error, HC_ERR_INPUT, "it holds no FASTA or FASTQ file%s%s; check that it is the one you meant",
                     others ? ", but such as " : "", walker->first_passed_over);
        return hc_walker_fail(walker, label, error);
    }
    if (!others) return HC_OK;
    hc_error_set(error, HC_OK, "%s: passed over %" PRIu64 " other file%s%s", label ? label : "the archive", others,
                 others == 1 ? ", " : "s, such as ", walker->first_passed_over);
    return hc_walker_say(walker, HC_MEMBER_NOTE, error->message, error);
}

static hc_status walk_input(const hc_walk_plan *plan, size_t index, const hc_taker *taker, hc_error *error) {
    const hc_input *input = &plan->inputs[index];
    hc_walker walker = {plan, taker, index, .nested = 0};
    hc_place place = {input->path, NULL, NULL};
    ancestry top = {.above = NULL};
    bool is_there = !input->read && input->path && stat(input->path, &top.folder) == 0;
    if (S_ISDIR(top.folder.st_mode)) {
        if (!is_barred(plan, &top)) HC_TRY(walk_folder(&walker, &place, &top, error));
    } else if (S_ISREG(top.folder.st_mode)) {
        HC_TRY(walk_regular(&walker, &place, top.folder.st_size, error));
    } else {
        hc_member member = {is_there || input->read ? HC_MEMBER_PIPE : HC_MEMBER_FILE, index, .input = *input};
        return hc_member_pass(taker, &member, error);
    }
    return sum_up(&walker, input->path, error);
}

static hc_status walk_all(void *user, const hc_taker *taker, hc_error *error) {
    const hc_walk_plan *plan = user;
    for (size_t i = 0; i < plan->count; i++) HC_TRY(walk_input(plan, i, taker, error));
    return HC_OK;
}

static hc_status walk_and_fetch(void *plan, const hc_taker *taker, hc_error *error) {
    hc_fetcher fetcher = {.next = taker};
    hc_taker fetching = hc_fetcher_taker(&fetcher);
    return hc_fetcher_finish(&fetcher, walk_all(plan, &fetching, error), error);
}

typedef struct {
    const hc_walk_plan *plan;
    const hc_taker *taker;
} receiver;

/* The taker first hears of a pipe, so that it can finish all before it. */
static hc_status receive(void *user, hc_member *member, hc_error *error) {
    const receiver *r = user;
    hc_walker walker = {r->plan, r->taker, member->index, .nested = 0};
    bool is_pipe = member->kind == HC_MEMBER_PIPE;
    HC_TRY(r->taker->take(r->taker->user, member, error));
    if (!is_pipe) return HC_OK;
    const hc_input *input = &r->plan->inputs[walker.index];
    HC_TRY(hc_walk_file(&walker, &(hc_place){input->path, NULL, NULL}, &(hc_member){HC_MEMBER_LIVE, .input = *input},
                        error));
    return sum_up(&walker, input->path, error);
}

/* Whether there are so many files, or may be, that the walk is worth doing ahead of the taker. */
static bool is_long(const hc_walk_plan *plan) {
    bool found = plan->count >= FEWEST_RELAYED || plan->naming == HC_NAME_BY_PANSN;
    for (const hc_input *input = plan->inputs; !found && input < plan->inputs + plan->count; input++)
        found = !input->read && input->path && hc_suffix_of(input->path) != HC_SUFFIX_SEQUENCE;
    return found;
}

hc_status hc_walk_inputs(const hc_walk_plan *plan, const hc_taker *taker, hc_error *error) {
    hc_walk_plan own = *plan;
    hc_taker first = {receive, &(receiver){plan, taker}};
    if (!is_long(plan)) return walk_all(&own, &first, error);
    return hc_workers_threads(plan->workers) > 1 ? hc_relay(walk_and_fetch, &own, &first, error)
                                                 : walk_and_fetch(&own, &first, error);
}
