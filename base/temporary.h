/* Files that are written under a passing name, and then renamed. */
#ifndef BASE_TEMPORARY_H
#define BASE_TEMPORARY_H

#include "base/files.h"

/* Creates a file with a fresh name in `folder`, locked for as long as it is open. Inside a store it takes after the
 * store's data; see owner.h. Returns 0 or an errno value. */
HC_MUST_CHECK int hc_temporary_create(const char *folder, hc_path *path, int *fd);
/* TMPDIR, or the usual one. */
const char *hc_temporary_folder(void);
bool hc_is_temporary(const char *name);
/* Removes the temporary files that are known to be open in no process. */
void hc_temporary_sweep(const char *folder);

#endif
