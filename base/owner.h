/* Files and folders that take the owner, group, mode and ACL of another file, their model, whatever the umask. Only
 * root can give a file away: anyone else keeps it, and lets the model's owner in by an ACL where the file system has
 * those. Functions return 0 or an errno value. */
#ifndef BASE_OWNER_H
#define BASE_OWNER_H

#include "base/files.h"

/* The model of all that is made inside a store. */
#define HC_DATA_FILE "data.mdb"

/* The data file of the store whose folder is `folder`, or is one or two steps above it as the path is spelt. If there
 * is none, the path is of one that does not exist. */
HC_MUST_CHECK int hc_find_model(const char *folder, hc_path *model);

/* Both give EEXIST if the name is taken, and EACCES to one who neither owns the model nor may write it, since what such
 * a person made would be in the owner's way. Where the model is missing, the umask decides. The file is open to read
 * and write. */
HC_MUST_CHECK int hc_create_like(const char *path, const char *model, int *fd);
HC_MUST_CHECK int hc_make_folder_like(const char *path, const char *model);

#endif
