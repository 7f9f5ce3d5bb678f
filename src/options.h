/* The options of a plan: their limits, that all ranks have the same, and what they ask for. */
#pragma once

#include "solver/solver.h"

/* Collective over the communicator in `given`, which becomes that of the context. The caller's
 * next ace_agree compares the options among the ranks. */
ace_status ace_options_read(ace_context *context, const ace_options *given, ace_options *options);

/* Whether a plan made for one serves the other. */
bool ace_options_same(const ace_options *a, const ace_options *b);

/* Sets the options, the kernel and the backends of a request. */
void ace_options_to_request(const ace_options *options, ace_request *request);
