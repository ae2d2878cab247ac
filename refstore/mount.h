/* What can be expected of the file system that a store lies on. */
#ifndef REFSTORE_MOUNT_H
#define REFSTORE_MOUNT_H

typedef enum {
    HC_MOUNT_LOCAL,  /* this kernel sees every write and every lock that is made through it */
    HC_MOUNT_SHARED, /* other machines may have it too: so is any that is not known to be local */
    HC_MOUNT_SMB     /* shared, and a file's map need not show what was written to it, on which LMDB's writer relies */
} hc_mount;

/* The less favourable of the folder's and of its data file's, which may be a link to elsewhere. */
hc_mount hc_mount_of(const char *folder);

#endif
