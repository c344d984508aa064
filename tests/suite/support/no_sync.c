// Loaded into the binary with LD_PRELOAD. No test can tell whether the real disk was synced, and waiting for it would
// take much of their time. faults.c checks where the calls are made.
int fsync(int fd) { return 0; }

int fdatasync(int fd) { return 0; }
