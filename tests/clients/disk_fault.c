/* Preloaded into entractl: at the FAULT_AT-th write or flush of a file, the process is killed or the disk is full. */
#define _GNU_SOURCE
#include <errno.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

static atomic_int count;

/* A faulty write gets half of its bytes through. */
static int fails(int file, const void *bytes, size_t length) {
    struct stat status;
    if (fstat(file, &status) || !(S_ISREG(status.st_mode) || S_ISDIR(status.st_mode))) return 0;
    if (++count < atoi(getenv("FAULT_AT"))) return 0;
    syscall(SYS_write, 2, "[fault]\n", 8);
    if (length) syscall(SYS_write, file, bytes, length / 2);
    if (!strcmp(getenv("FAULT"), "kill")) kill(getpid(), SIGKILL);
    errno = ENOSPC;
    return 1;
}

ssize_t write(int file, const void *bytes, size_t length) {
    return fails(file, bytes, length) ? -1 : syscall(SYS_write, file, bytes, length);
}

int fsync(int file) {
    return fails(file, NULL, 0) ? -1 : syscall(SYS_fsync, file);
}
