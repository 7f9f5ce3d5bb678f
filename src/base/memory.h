/* How much memory a process may use before Linux kills it. */
#pragma once

/* That of the machine, or the tightest limit on the control groups of this process. The files
 * proc/self/cgroup and sys/fs/cgroup are looked for below `root`, which is "" outside the tests. */
double ace_memory_limit(const char *root);
