/* Many threads on one handle. A call that writes has the handle to itself. A call that reads gets a session: a light
 * handle with its own buffers and mappings, whose reading of items goes through the root, one at a time. */
#include "shelf/store.h"

static bool is_quiet(const hc_store *session) { return !session->workers; }

/* Called with the root's mutex. NULL if memory runs out. */
static hc_store *add_session(hc_store *root, bool quiet) {
    hc_store *session = malloc(sizeof *session);
    if (!session) return NULL;
    *session = (hc_store){.options = quiet ? (hc_store_options){.mode = root->options.mode} : root->options,
                          .cpu = root->cpu,
                          .workers = quiet ? NULL : root->workers,
                          .path = root->path,
                          .cache = root->cache,
                          .root = root,
                          .sessions = root->sessions};
    root->sessions = session;
    return session;
}

static hc_store *take_session(hc_store *root, bool quiet) {
    pthread_mutex_lock(&root->mutex);
    hc_store *session = root->sessions;
    while (session && (session->taken || is_quiet(session) != quiet)) session = session->sessions;
    if (!session) session = add_session(root, quiet);
    if (session) session->taken = true;
    pthread_mutex_unlock(&root->mutex);
    return session;
}

hc_store *hc_session_take(hc_store *root) { return take_session(root, false); }
hc_store *hc_session_take_quiet(hc_store *root) { return take_session(root, true); }

void hc_release(hc_store *store, hc_slot slot) {
    hc_held held = store->held[slot];
    store->held[slot].data = NULL;
    if (held.data) held.release(held.data);
}

void hc_release_all(hc_store *store) {
    for (hc_slot slot = HC_HELD_SLOTS; slot > 0; slot--) hc_release(store, slot - 1);
}

void hc_session_give_back(hc_store *session) {
    pthread_mutex_lock(&session->root->mutex);
    session->taken = false;
    pthread_mutex_unlock(&session->root->mutex);
}

void hc_sessions_free(hc_store *root, bool taken_too) {
    pthread_mutex_lock(&root->mutex);
    for (hc_store **link = &root->sessions, *session; (session = *link);) {
        if (session->taken && !taken_too) {
            link = &session->sessions;
            continue;
        }
        *link = session->sessions;
        hc_release_all(session);
        if (session->host) hc_session_give_back(session->host);
        free(session);
    }
    pthread_mutex_unlock(&root->mutex);
}

hc_status hc_begin_reading(hc_store *handle, hc_store **session, hc_error *error) {
    pthread_rwlock_rdlock(&handle->access);
    *session = hc_session_take(handle);
    if (*session) return HC_OK;
    pthread_rwlock_unlock(&handle->access);
    return hc_fail_memory(error);
}

hc_status hc_end_reading(hc_store *session, hc_status status) {
    hc_store *root = session->root;
    hc_session_give_back(session);
    hc_warn_of_healing(root);
    pthread_rwlock_unlock(&root->access);
    return status;
}

hc_status hc_begin_writing(hc_store *handle, hc_error *error) {
    if (handle->options.mode == HC_OPEN_READ)
        return hc_fail(error, HC_ERR_ARGUMENT, "%s is open for reading only", handle->path);
    pthread_rwlock_wrlock(&handle->access);
    hc_status status = handle->refstore ? HC_OK : hc_store_reopen(handle, error);
    if (status != HC_OK) pthread_rwlock_unlock(&handle->access);
    return status;
}

hc_status hc_end_writing(hc_store *handle, hc_status status) {
    hc_error later; /* a store that stays closed says so at its next use */
    if (status != HC_OK) (void)!hc_store_reopen(handle, &later);
    pthread_rwlock_unlock(&handle->access);
    return status;
}
