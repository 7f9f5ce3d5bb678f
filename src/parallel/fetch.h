/* Looks up records that any rank may hold. It is all-to-all, through the keys' home ranks. */
#pragma once

#include "parallel/directory.h"

/* Collective: `found` gets every rank's records, this one's too, whose keys are `wanted`. Each
 * record starts with its key. */
ace_status ace_fetch(ace_pool *scratch, ace_records own, const ace_set *wanted, ace_records *found);
