#include "base/context.h"

#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>

void ace_record_failure(ace_context *context, ace_status status, const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  (void)vsnprintf(context->message, sizeof context->message, format, arguments);
  va_end(arguments);
  context->status = status;
  context->agreed = false;
}

void ace_clear_failure(ace_context *context) {
  context->status = ACE_OK;
  context->agreed = false;
  context->message[0] = '\0';
  context->common_values = 0;
  context->wanted = 0;
}

ace_status ace_check_limits(ace_context *context, const ace_limits *limits, size_t count) {
  for (const ace_limits *l = limits; l < limits + count; l++)
    if (!(l->value >= l->low && l->value <= l->high))
      return ACE_REFUSE(context, "%s is %g; it must be between %g and %g", l->name, l->value,
                        l->low, l->high);
  return ACE_OK;
}

ace_status ace_read_struct(ace_context *context, const char *name, const void *theirs, void *ours,
                           size_t our_size) {
  enum { LARGEST_STRUCT = 4096 };
  memset(ours, 0, our_size);
  if (!theirs)
    return ACE_REFUSE(context, "the %s pointer is NULL", name);
  const size_t size = *(const size_t *)theirs;
  if (size <= sizeof size || size > LARGEST_STRUCT)
    return ACE_REFUSE(context, "%s.size is %zu; set it to sizeof the struct", name, size);
  for (size_t i = our_size; i < size; i++)
    if (((const char *)theirs)[i])
      return ACE_FAIL(context, ACE_UNSUPPORTED, "%s uses a member of a later release", name);
  memcpy(ours, theirs, size < our_size ? size : our_size);
  return ACE_OK;
}

void ace_write_struct(const void *ours, size_t our_size, void *theirs) {
  const size_t size = *(const size_t *)theirs, common = size < our_size ? size : our_size;
  if (common > sizeof size)
    memcpy((char *)theirs + sizeof size, (const char *)ours + sizeof size, common - sizeof size);
}

/* A thermostat spreads one atom's NaN to all others, so an atom is named only if few have it. */
ace_status ace_refuse_runaways(ace_context *context, size_t count, int64_t id, const double x[3]) {
  enum { FEW = 8 };
  const char *cure = "look for overlapping atoms or too long a time step";
  if (count > FEW)
    return ACE_REFUSE(context,
                      "the run has blown up: the positions of %zu atoms are not finite or absurdly "
                      "far away; %s",
                      count, cure);
  return ACE_REFUSE(
      context, "atom %" PRId64 " is at (%g, %g, %g), which is not finite or absurdly far away; %s",
      id, x[0], x[1], x[2], cure);
}
