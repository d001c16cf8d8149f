/* Loaded with LD_PRELOAD, this sends the process the signal SIGNAL just before its rename number RENAME. */
#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

int rename(const char *from, const char *to) {
    static int count;
    if (++count == atoi(getenv("RENAME"))) {
        kill(getpid(), atoi(getenv("SIGNAL")));
        /* The thread that handles the signal gets time to act. */
        usleep(100000);
    }
    return renameat(AT_FDCWD, from, AT_FDCWD, to);
}
